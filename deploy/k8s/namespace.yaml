apiVersion: v1
kind: Namespace
metadata:
  name: rinf
  labels:
    pod-security.kubernetes.io/enforce: restricted
