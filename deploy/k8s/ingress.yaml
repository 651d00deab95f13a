apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: {name: rinf}
spec:
  tls:
    - hosts: [rinf.example, api.rinf.example, sign-in.rinf.example]
      secretName: rinf-tls
  rules:
    - host: rinf.example
      http:
        paths:
          - path: /
            pathType: Prefix
            backend: {service: {name: ui, port: {name: http}}}
    - host: api.rinf.example
      http:
        paths:
          - path: /
            pathType: Prefix
            backend: {service: {name: gateway, port: {name: http}}}
    # Keycloak's admin console and its master realm are not published.
    - host: sign-in.rinf.example
      http:
        paths:
          - path: /realms/rinf
            pathType: Prefix
            backend: {service: {name: keycloak, port: {name: http}}}
          - path: /resources
            pathType: Prefix
            backend: {service: {name: keycloak, port: {name: http}}}
