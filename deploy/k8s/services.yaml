# The five services. The first is written out; the others repeat it through YAML anchors.
apiVersion: v1
kind: List
items:
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: ingest}
    spec:
      replicas: 1
      selector: {matchLabels: {app: ingest}}
      template:
        metadata:
          labels: {app: ingest, tier: service}
          annotations: &scraped {prometheus.io/scrape: "true", prometheus.io/port: "8000"}
        spec: &pod
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: {type: RuntimeDefault}
          volumes:
            - {name: files, persistentVolumeClaim: {claimName: files}}
            - {name: tmp, emptyDir: {}}
          containers:
            - &container
              name: service
              image: rinf
              args: [serve, --service, ingest, --host, 0.0.0.0, --port, "8000"]
              ports: [{name: http, containerPort: 8000}]
              envFrom:
                - configMapRef: {name: settings}
                # Further settings, such as the mail server.
                - secretRef: {name: services, optional: true}
              env:
                - &kafka-password
                  name: RINF_KAFKA_PASSWORD
                  valueFrom: {secretKeyRef: {name: rinf, key: KAFKA_PASSWORD}}
                - &database-password
                  name: DATABASE_PASSWORD
                  valueFrom: {secretKeyRef: {name: rinf, key: DATABASE_PASSWORD}}
                - &database
                  name: RINF_DATABASE_URL
                  value: postgresql://rinf:$(DATABASE_PASSWORD)@postgres/rinf
                # Only ingest manages users.
                - name: RINF_OIDC_ADMIN_SECRET
                  valueFrom: {secretKeyRef: {name: rinf, key: OIDC_ADMIN_SECRET}}
              volumeMounts:
                - {name: files, mountPath: /data}
                - {name: tmp, mountPath: /tmp}
              resources:
                requests: {cpu: 250m, memory: 512Mi}
                limits: {memory: 4Gi}
              startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 5, timeoutSeconds: 5, failureThreshold: 60}
              livenessProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 20, timeoutSeconds: 10, failureThreshold: 6}
              readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 10}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: registry}
    spec:
      replicas: 2
      selector: {matchLabels: {app: registry}}
      template:
        metadata: {labels: {app: registry, tier: service}, annotations: *scraped}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, --service, registry, --host, 0.0.0.0, --port, "8000"]
              env: &env [*kafka-password, *database-password, *database]

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: route}
    spec:
      replicas: 2
      selector: {matchLabels: {app: route}}
      template:
        metadata: {labels: {app: route, tier: service}, annotations: *scraped}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, --service, route, --host, 0.0.0.0, --port, "8000"]
              env: *env

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: notify}
    spec:
      replicas: 2
      selector: {matchLabels: {app: notify}}
      template:
        metadata: {labels: {app: notify, tier: service}, annotations: *scraped}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, --service, notify, --host, 0.0.0.0, --port, "8000"]
              env: *env

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: audit}
    spec:
      replicas: 1
      selector: {matchLabels: {app: audit}}
      template:
        metadata: {labels: {app: audit, tier: service}, annotations: *scraped}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, --service, audit, --host, 0.0.0.0, --port, "8000"]
              env: *env

  - apiVersion: v1
    kind: Service
    metadata: {name: ingest}
    spec: {selector: {app: ingest}, ports: [{name: http, port: 8000}]}

  - apiVersion: v1
    kind: Service
    metadata: {name: registry}
    spec: {selector: {app: registry}, ports: [{name: http, port: 8000}]}

  - apiVersion: v1
    kind: Service
    metadata: {name: route}
    spec: {selector: {app: route}, ports: [{name: http, port: 8000}]}

  - apiVersion: v1
    kind: Service
    metadata: {name: notify}
    spec: {selector: {app: notify}, ports: [{name: http, port: 8000}]}

  - apiVersion: v1
    kind: Service
    metadata: {name: audit}
    spec: {selector: {app: audit}, ports: [{name: http, port: 8000}]}

  # Files travel between the services by reference, so all of them mount this volume. It holds their keys too.
  - apiVersion: v1
    kind: PersistentVolumeClaim
    metadata: {name: files}
    spec:
      accessModes: [ReadWriteMany]
      resources: {requests: {storage: 50Gi}}
