# Redis, the gateway and one container for each stage:
#   docker compose up --build --scale prosody=3
#   docker compose run --build --rm demo
name: tonfall

x-build: &build
  context: .
  dockerfile: deploy/Dockerfile

x-service: &service
  environment:
    TONFALL_REDIS_URL: redis://redis:6379
    # These come from your shell or from .env, where they are set.
    TONFALL_API_KEY:
    TONFALL_ALLOWED_HOSTS:
    TONFALL_WAIT_SECONDS:
    TONFALL_KEEP_SECONDS:
    TONFALL_LEASE_SECONDS:
    TONFALL_STEP_SECONDS:
    TONFALL_MAX_UPLOAD_MB:
    TONFALL_MAX_BACKLOG:
    TONFALL_MAX_STREAMS:
    TONFALL_MAX_RECOGNISERS:
    TONFALL_STREAM_SECONDS:
    TONFALL_STREAM_IDLE_SECONDS:
    TONFALL_LOG_LEVEL:
    TONFALL_INGEST_URL:
    TONFALL_PROSODY_URL:
    TONFALL_SYNTAX_URL:
    TONFALL_DIALOGUE_URL:
    TONFALL_SEMANTICS_URL:
    TONFALL_TRANSFER_URL:
    TONFALL_PARTNER_KEY:
    TONFALL_PARTNER_SECONDS:
    TONFALL_MODELS: /models  # the host's folder of this setting is mounted there
    TONFALL_RECOGNISER_MODEL:
    TONFALL_PROSODY_MODEL:
    TONFALL_WHISPER_MODEL:
    TONFALL_ENCODERS:
    TONFALL_TRANSLATION_ENGINES:
    TONFALL_NEURAL_MODEL:
    TONFALL_NEURAL_PREFIX:
    TONFALL_VOICE_FEMALE:
    TONFALL_VOICE_MALE:
    TONFALL_SSML_VOICE_FEMALE:
    TONFALL_SSML_VOICE_MALE:
  volumes:
    - downloads:/home/tonfall  # the hub's cache, and the converted models
    - ${TONFALL_MODELS:-models}:/models:ro
  depends_on:
    redis:
      condition: service_healthy
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 10s
    start_period: 60s
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  logging: &logging
    driver: local  # it rotates; the default grows without end

services:
  redis:
    image: redis:7.2-alpine
    user: redis
    command: [redis-server, /etc/redis.conf, --maxmemory, "${REDIS_MAXMEMORY:-2gb}"]
    volumes:
      - ./deploy/redis.conf:/etc/redis.conf:ro
      - queue:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep PONG]
      interval: 2s
      retries: 30
    restart: unless-stopped
    logging: *logging

  gateway:
    <<: *service
    build: {<<: *build, args: {SERVICE: gateway, EXTRAS: "${GATEWAY_EXTRAS:-}"}}
    command: [serve, gateway, --public]
    # This machine's loopback only. Set TONFALL_API_KEY before you publish it wider.
    ports: ["127.0.0.1:8000:8000"]

  ingest:
    <<: *service
    build: {<<: *build, args: {SERVICE: ingest, EXTRAS: "${INGEST_EXTRAS:-}"}}
    command: [serve, ingest, --public]

  prosody:
    <<: *service
    build: {<<: *build, args: {SERVICE: prosody, EXTRAS: "${PROSODY_EXTRAS:-}"}}
    command: [serve, prosody, --public]

  syntax:
    <<: *service
    build: {<<: *build, args: {SERVICE: syntax}}
    command: [serve, syntax, --public]

  dialogue:
    <<: *service
    build: {<<: *build, args: {SERVICE: dialogue}}
    command: [serve, dialogue, --public]

  semantics:
    <<: *service
    build: {<<: *build, args: {SERVICE: semantics}}
    command: [serve, semantics, --public]

  transfer:
    <<: *service
    build: {<<: *build, args: {SERVICE: transfer, EXTRAS: "${TRANSFER_EXTRAS:-}"}}
    command: [serve, transfer, --public]

  demo:
    profiles: [demo]
    build: {<<: *build, args: {SERVICE: gateway}}
    command: [demo, --server, "http://gateway:8000"]
    environment:
      TONFALL_API_KEY:
    depends_on:
      gateway: {condition: service_healthy}
      ingest: {condition: service_healthy}
      prosody: {condition: service_healthy}
      syntax: {condition: service_healthy}
      dialogue: {condition: service_healthy}
      semantics: {condition: service_healthy}
      transfer: {condition: service_healthy}

volumes:
  queue:
  downloads:
  models:
