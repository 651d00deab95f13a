# One replica: Streamlit keeps a user's session in the memory of one process.
apiVersion: apps/v1
kind: Deployment
metadata: {name: ui}
spec:
  replicas: 1
  selector: {matchLabels: {app: ui}}
  template:
    metadata: {labels: {app: ui}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      volumes: [{name: tmp, emptyDir: {}}]
      containers:
        - name: ui
          image: rinf
          args: [ui, --host, 0.0.0.0, --port, "8501"]
          ports: [{name: http, containerPort: 8501}]
          env:
            - name: RINF_API_URL
              valueFrom: {configMapKeyRef: {name: settings, key: RINF_API_URL}}
            - name: RINF_PUBLIC_URL
              valueFrom: {configMapKeyRef: {name: settings, key: RINF_PUBLIC_URL}}
            - name: RINF_UI_URL
              valueFrom: {configMapKeyRef: {name: settings, key: RINF_UI_URL}}
            - name: RINF_OIDC_INTERNAL_URL
              valueFrom: {configMapKeyRef: {name: settings, key: RINF_OIDC_INTERNAL_URL}}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          startupProbe: {httpGet: {path: /_stcore/health, port: http}, periodSeconds: 5, timeoutSeconds: 5, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /_stcore/health, port: http}, periodSeconds: 20, timeoutSeconds: 10, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /_stcore/health, port: http}, timeoutSeconds: 10}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata: {name: ui}
spec:
  selector: {app: ui}
  ports: [{name: http, port: 8501}]
