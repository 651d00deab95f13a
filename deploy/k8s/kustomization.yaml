# See docs/operators/deployment.md. The Secret named rinf is made apart, and only referred to here.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rinf

resources:
  - namespace.yaml
  - services.yaml
  - ui.yaml
  - gateway.yaml
  - ingress.yaml
  - network-policies.yaml
  - kafka.yaml
  - keycloak.yaml
  - postgres.yaml
  - ../gateway
  - ../kafka
  - ../keycloak
  - ../postgres

images:
  - name: rinf
    newTag: 0.2.0

configMapGenerator:
  - name: settings
    literals:
      - RINF_PUBLIC_URL=https://api.rinf.example
      - RINF_UI_URL=https://rinf.example
      - RINF_OIDC_ISSUER=https://sign-in.rinf.example/realms/rinf
      - KEYCLOAK_URL=https://sign-in.rinf.example
      - KAFKA_EXTERNAL_HOST=127.0.0.1
      - RINF_OIDC_INTERNAL_URL=http://keycloak:8080/realms/rinf
      - RINF_API_URL=http://gateway:8000
      - RINF_KAFKA_SERVERS=kafka:9092
      - RINF_KAFKA_SECURITY_PROTOCOL=SASL_PLAINTEXT
      - RINF_KAFKA_USERNAME=rinf
      - FORWARDED_ALLOW_IPS=*
