# Hands this folder's files to deploy/k8s/, which may not read outside its own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: keycloak-files
    files: [rinf-realm.json]
