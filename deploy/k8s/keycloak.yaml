apiVersion: apps/v1
kind: Deployment
metadata: {name: keycloak}
spec:
  # Its cache is local, so two may never run at once.
  strategy: {type: Recreate}
  replicas: 1
  selector: {matchLabels: {app: keycloak}}
  template:
    metadata: {labels: {app: keycloak}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 0
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: files, configMap: {name: keycloak-files}}
      containers:
        - name: keycloak
          image: keycloak/keycloak:26.7.3
          args: [start, --import-realm]
          ports:
            - {name: http, containerPort: 8080}
            - {name: health, containerPort: 9000}
          env:
            - {name: KC_DB, value: postgres}
            - {name: KC_DB_URL, value: "jdbc:postgresql://postgres/keycloak"}
            - {name: KC_DB_USERNAME, value: keycloak}
            - {name: KC_BOOTSTRAP_ADMIN_USERNAME, value: admin}
            - {name: KC_CACHE, value: local}
            - {name: KC_HEALTH_ENABLED, value: "true"}
            - {name: KC_HTTP_ENABLED, value: "true"}
            - {name: KC_PROXY_HEADERS, value: xforwarded}
            - name: KC_HOSTNAME
              valueFrom: {configMapKeyRef: {name: settings, key: KEYCLOAK_URL}}
            - name: RINF_UI_URL
              valueFrom: {configMapKeyRef: {name: settings, key: RINF_UI_URL}}
            - name: KC_DB_PASSWORD
              valueFrom: {secretKeyRef: {name: rinf, key: KEYCLOAK_DATABASE_PASSWORD}}
            - name: KC_BOOTSTRAP_ADMIN_PASSWORD
              valueFrom: {secretKeyRef: {name: rinf, key: KEYCLOAK_ADMIN_PASSWORD}}
            - name: RINF_OIDC_ADMIN_SECRET
              valueFrom: {secretKeyRef: {name: rinf, key: OIDC_ADMIN_SECRET}}
          volumeMounts: [{name: files, mountPath: /opt/keycloak/data/import}]
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 2Gi}
          startupProbe: {httpGet: {path: /health/live, port: health}, periodSeconds: 5, timeoutSeconds: 5, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /health/live, port: health}, periodSeconds: 20, timeoutSeconds: 10, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /health/ready, port: health}, timeoutSeconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata: {name: keycloak}
spec:
  selector: {app: keycloak}
  ports: [{name: http, port: 8080}]
