# Redis, the gateway and one container for each stage: docker compose up --build
name: tonfall

x-service: &service
  build:
    context: .
    dockerfile: deploy/Dockerfile
  environment:
    TONFALL_REDIS_URL: redis://redis:6379
  depends_on:
    redis:
      condition: service_healthy
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 10s
    start_period: 30s
  restart: unless-stopped
  stop_grace_period: 30s

services:
  redis:
    image: redis:7.2-alpine
    command: [redis-server, /etc/redis.conf]
    volumes:
      - ./deploy/redis.conf:/etc/redis.conf:ro
      - queue:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep PONG]
      interval: 2s
      retries: 30
    restart: unless-stopped

  gateway:
    <<: *service
    command: [serve, gateway, --public]
    # There is no authentication, so the port is published on this machine's loopback only.
    ports: ["127.0.0.1:8000:8000"]

  ingest:
    <<: *service
    command: [serve, ingest, --public]

  prosody:
    <<: *service
    command: [serve, prosody, --public]

  syntax:
    <<: *service
    command: [serve, syntax, --public]

  dialogue:
    <<: *service
    command: [serve, dialogue, --public]

  semantics:
    <<: *service
    command: [serve, semantics, --public]

  transfer:
    <<: *service
    command: [serve, transfer, --public]

volumes:
  queue:
