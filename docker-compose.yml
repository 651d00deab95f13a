# The distributed form on one machine, published on loopback only. See docs/operators/deployment.md.
#   (umask 077; scripts/secrets > .env) && docker compose up --build
name: rinf

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-rinf: &rinf
  <<: *confined
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]

x-kafka-client: &kafka-client
  RINF_KAFKA_SERVERS: kafka:9092
  RINF_KAFKA_SECURITY_PROTOCOL: SASL_PLAINTEXT
  RINF_KAFKA_USERNAME: rinf
  RINF_KAFKA_PASSWORD: ${KAFKA_PASSWORD:?run scripts/secrets}

x-settings: &settings
  <<: *kafka-client
  RINF_DATABASE_URL: postgresql://rinf:${DATABASE_PASSWORD:?run scripts/secrets}@postgres/rinf
  RINF_OIDC_ISSUER: http://localhost:8080/realms/rinf
  RINF_OIDC_INTERNAL_URL: http://keycloak:8080/realms/rinf
  RINF_PUBLIC_URL: http://localhost:8000
  # Only the gateway is published, and it names the caller.
  FORWARDED_ALLOW_IPS: "*"

x-service: &service
  <<: *rinf
  environment: *settings
  # Further settings, such as the mail server.
  env_file: [{path: services.env, required: false}]
  volumes: ["files:/data"]
  networks: [front, back]
  depends_on:
    postgres: {condition: service_healthy}
    kafka-accounts: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 10s
    timeout: 10s
    start_period: 60s

services:
  ingest:
    <<: *service
    command: serve --service ingest --host 0.0.0.0 --port 8000
    environment:
      <<: *settings
      RINF_OIDC_ADMIN_SECRET: ${OIDC_ADMIN_SECRET:?run scripts/secrets}

  registry:
    <<: *service
    command: serve --service registry --host 0.0.0.0 --port 8000

  route:
    <<: *service
    command: serve --service route --host 0.0.0.0 --port 8000

  notify:
    <<: *service
    command: serve --service notify --host 0.0.0.0 --port 8000

  audit:
    <<: *service
    command: serve --service audit --host 0.0.0.0 --port 8000

  ui:
    <<: *rinf
    command: ui --host 0.0.0.0 --port 8501
    environment:
      RINF_API_URL: http://gateway:8000
      RINF_PUBLIC_URL: http://localhost:8000
      RINF_UI_URL: http://localhost:8501
      RINF_OIDC_INTERNAL_URL: http://keycloak:8080/realms/rinf
    ports: ["127.0.0.1:8501:8501"]
    networks: [front]
    depends_on: [gateway, keycloak]

  gateway:
    <<: *confined
    image: nginxinc/nginx-unprivileged:1.28-alpine
    entrypoint: [nginx, -p, /tmp, -c, /etc/rinf/nginx.conf]
    read_only: true
    tmpfs: [/tmp]
    volumes:
      - ./deploy/gateway/nginx.conf:/etc/rinf/nginx.conf:ro
      - ./deploy/gateway/upstreams-compose.conf:/etc/rinf/upstreams.conf:ro
    ports: ["127.0.0.1:8000:8000"]
    networks: [front]
    depends_on: [ingest, registry, route, notify, audit]

  # Makes the register's own Kafka account and ends. It also adds managers:
  #   docker compose run --rm kafka-accounts kafka add-manager 0054
  kafka-accounts:
    <<: *rinf
    restart: on-failure
    command: kafka setup
    environment:
      <<: *kafka-client
      RINF_KAFKA_ADMIN_PASSWORD: ${KAFKA_ADMIN_PASSWORD:?run scripts/secrets}
    networks: [back]
    depends_on:
      kafka: {condition: service_healthy}

  kafka:
    <<: *confined
    image: apache/kafka:4.1.1
    entrypoint: [sh, /etc/rinf/start.sh]
    environment:
      ADMIN_PASSWORD: ${KAFKA_ADMIN_PASSWORD:?run scripts/secrets}
      DATA: /var/lib/kafka/data
      INTERNAL_HOST: kafka
      EXTERNAL_HOST: 127.0.0.1
    volumes:
      - ./deploy/kafka/start.sh:/etc/rinf/start.sh:ro
      - kafka:/var/lib/kafka/data
    ports: ["127.0.0.1:9094:9094"]
    networks: [back]
    healthcheck:
      test: [CMD, bash, -c, ": > /dev/tcp/127.0.0.1/9092"]
      interval: 10s
      start_period: 60s

  postgres:
    <<: *confined
    image: postgres:15-bookworm
    user: postgres
    command: postgres --max_connections=300
    shm_size: 256m
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_ADMIN_PASSWORD:?run scripts/secrets}
      RINF_PASSWORD: ${DATABASE_PASSWORD:?run scripts/secrets}
      KEYCLOAK_PASSWORD: ${KEYCLOAK_DATABASE_PASSWORD:?run scripts/secrets}
    volumes:
      - ./deploy/postgres/databases.sh:/docker-entrypoint-initdb.d/databases.sh:ro
      - postgres:/var/lib/postgresql/data
    networks: [back]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 5s
      start_period: 60s

  keycloak:
    <<: *confined
    image: keycloak/keycloak:26.7.3
    command: start --import-realm
    environment:
      KC_DB: postgres
      KC_DB_URL: jdbc:postgresql://postgres/keycloak
      KC_DB_USERNAME: keycloak
      KC_DB_PASSWORD: ${KEYCLOAK_DATABASE_PASSWORD:?run scripts/secrets}
      KC_BOOTSTRAP_ADMIN_USERNAME: admin
      KC_BOOTSTRAP_ADMIN_PASSWORD: ${KEYCLOAK_ADMIN_PASSWORD:?run scripts/secrets}
      KC_CACHE: local
      KC_HOSTNAME: http://localhost:8080
      KC_HTTP_ENABLED: "true"
      RINF_OIDC_ADMIN_SECRET: ${OIDC_ADMIN_SECRET:?run scripts/secrets}
      RINF_UI_URL: http://localhost:8501
    volumes: ["./deploy/keycloak/rinf-realm.json:/opt/keycloak/data/import/rinf-realm.json:ro"]
    ports: ["127.0.0.1:8080:8080"]
    networks: [front, back]
    depends_on:
      postgres: {condition: service_healthy}

networks:
  front:
  back:

volumes:
  files:
  kafka:
  postgres:
