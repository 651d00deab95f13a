apiVersion: apps/v1
kind: StatefulSet
metadata: {name: postgres}
spec:
  serviceName: postgres
  replicas: 1
  selector: {matchLabels: {app: postgres}}
  template:
    metadata: {labels: {app: postgres}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: files, configMap: {name: postgres-files}}
        - {name: memory, emptyDir: {medium: Memory, sizeLimit: 256Mi}}
      containers:
        - name: postgres
          image: postgres:15-bookworm
          args: [postgres, --max_connections=300]
          ports: [{name: postgres, containerPort: 5432}]
          env:
            - {name: PGDATA, value: /var/lib/postgresql/data/cluster}
            - name: POSTGRES_PASSWORD
              valueFrom: {secretKeyRef: {name: rinf, key: POSTGRES_ADMIN_PASSWORD}}
            - name: RINF_PASSWORD
              valueFrom: {secretKeyRef: {name: rinf, key: DATABASE_PASSWORD}}
            - name: KEYCLOAK_PASSWORD
              valueFrom: {secretKeyRef: {name: rinf, key: KEYCLOAK_DATABASE_PASSWORD}}
          volumeMounts:
            - {name: files, mountPath: /docker-entrypoint-initdb.d}
            - {name: memory, mountPath: /dev/shm}
            - {name: data, mountPath: /var/lib/postgresql/data}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
          startupProbe: {exec: {command: [pg_isready, -h, 127.0.0.1]}, periodSeconds: 5, timeoutSeconds: 5, failureThreshold: 60}
          livenessProbe: {exec: {command: [pg_isready, -h, 127.0.0.1]}, periodSeconds: 20, timeoutSeconds: 10, failureThreshold: 6}
          readinessProbe: {exec: {command: [pg_isready, -h, 127.0.0.1]}, timeoutSeconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 50Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: postgres}
spec:
  clusterIP: None
  selector: {app: postgres}
  ports: [{name: postgres, port: 5432}]
