x-app: &app
  image: borderband:local
  env_file: .env
  environment:
    DATABASE_URL: postgres://borderband:${POSTGRES_PASSWORD:?Set it in docker/.env}@postgres/borderband
    REDIS_URL: redis://redis:6379/0
    BORDERBAND_BACKUP_FOLDER: /backups
  volumes:
    - home:/data
    - backups:/backups
    # In the office settings, the terrain folder is then /terrain.
    - ${TERRAIN_FOLDER:-terrain}:/terrain:ro
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-check: &check
  interval: 60s
  timeout: 20s
  start_period: 120s

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: borderband
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in docker/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: during its first start the server answers on its socket before it is ready.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=borderband]
      interval: 5s
      retries: 20
    restart: unless-stopped

  redis:
    image: redis:7
    command: redis-server --appendonly yes
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20
    restart: unless-stopped

  migrate:
    <<: *app
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: borderband migrate
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *app
    command: gunicorn borderband.wsgi --bind=0.0.0.0:8000 --config=python:borderband.web
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *check
      test: [CMD, borderband, health, "--url=http://127.0.0.1:8000", database, files]

  # The sweep and mail. They have their own workers, so that no long job delays a reminder.
  clock:
    <<: *app
    command: >-
      celery --app borderband.celery worker --queues=clock --hostname=clock@%h --concurrency=2
      --without-mingle --without-gossip --without-heartbeat
    healthcheck:
      <<: *check
      test: [CMD, borderband, health, broker, sweep]

  # Checks, imports and PDFs. This is the one to scale.
  long:
    <<: *app
    command: >-
      celery --app borderband.celery worker --queues=long --hostname=long@%h --concurrency=2
      --without-mingle --without-gossip --without-heartbeat
    healthcheck:
      <<: *check
      test: [CMD, borderband, health, broker, long_worker]

  beat:
    <<: *app
    command: celery --app borderband.celery beat

volumes:
  home:
  backups:
  terrain:
  postgres:
  redis:
