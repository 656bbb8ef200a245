name: frogleap

x-frogleap: &frogleap
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  # Further settings, such as FROGLEAP_RETENTION_DAYS=30, go in this file.
  env_file:
    - path: .env
      required: false
  volumes:
    - kernels:/var/cache/frogleap
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-backends: &backends
  FROGLEAP_DATABASE_URL: postgresql://frogleap@postgres:5432/frogleap
  # Apart from the URL, where characters such as @, / and % would need escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:-frogleap}
  FROGLEAP_BROKER_URL: redis://redis:6379/0

services:
  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    shm_size: 256mb
    environment:
      POSTGRES_USER: frogleap
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-frogleap}
      POSTGRES_DB: frogleap
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since on a first start the image briefly runs a server that listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, frogleap]
      interval: 2s
      retries: 30

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    # It only wakes workers, so there is nothing to save.
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *frogleap
    command: [frogleap, migrate]
    restart: "no"
    environment: *backends
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *frogleap
    command: [frogleap, serve, --port, "8000"]
    environment:
      <<: *backends
      # The host's requests arrive from Docker's network, or from Docker Desktop's, and not from loopback. Until there
      # is a key, no other caller is served: before Docker 28, the local network can reach a port that is on 127.0.0.1.
      FROGLEAP_OPEN_TO_NETWORK: "true"
      FROGLEAP_OPEN_NETWORKS: ${FROGLEAP_OPEN_NETWORKS:-attached,192.168.65.0/24}
    ports:
      - 127.0.0.1:${FROGLEAP_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
      interval: 5s
      start_period: 60s

  worker:
    <<: *frogleap
    command: [frogleap, worker]
    environment:
      <<: *backends
      FROGLEAP_WORKERS: ${FROGLEAP_WORKERS:-1}
      FROGLEAP_HEARTBEAT_FILE: /tmp/heartbeat
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD-SHELL, "find /tmp/heartbeat -mmin -1 | grep -q ."]
      interval: 5s
      start_period: 180s

volumes:
  database:
  kernels:
