# A centre as separate services. docs/deployment.md explains it.
#
#   echo "VESTNIK_DATABASE_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose up --build --detach
name: vestnik

x-password: &password ${VESTNIK_DATABASE_PASSWORD:?Set VESTNIK_DATABASE_PASSWORD in .env}

x-vestnik: &vestnik
  build: .
  init: true
  restart: unless-stopped
  environment:
    VESTNIK_DATABASE_URL: postgresql://vestnik@postgres/vestnik
    VESTNIK_REDIS_URL: redis://redis:6379/0
    # Kept out of the URL, so that it may hold any character.
    PGPASSWORD: *password
    # Where alerts go, if anywhere. docs/alerts.md explains them.
    VESTNIK_SMTP_URL: "${VESTNIK_SMTP_URL:-}"
    VESTNIK_WEBHOOK_URL: "${VESTNIK_WEBHOOK_URL:-}"
    VESTNIK_WEBHOOK_SECRET: "${VESTNIK_WEBHOOK_SECRET:-}"
  volumes:
    - home:/var/lib/vestnik
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, vestnik, ping]
    interval: 30s
    timeout: 25s
    start_period: 60s

services:
  web:
    <<: *vestnik
    command: [vestnik, web, --host, 0.0.0.0, --port, "${VESTNIK_PORT:-8000}"]
    ports:
      - ${VESTNIK_ADDRESS:-127.0.0.1}:${VESTNIK_PORT:-8000}:${VESTNIK_PORT:-8000}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, sys;
          web = http.client.HTTPConnection('127.0.0.1', ${VESTNIK_PORT:-8000}, timeout=5);
          web.request('GET', '/healthz');
          sys.exit(web.getresponse().status != 200)
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *vestnik
    command: [vestnik, worker]
    # Time to finish the jobs in hand. One that is cut short runs again.
    stop_grace_period: 1m

  scheduler:
    <<: *vestnik
    command: [vestnik, scheduler]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: vestnik
      POSTGRES_PASSWORD: *password
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the image's first set-up answers on the socket and then restarts.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, vestnik]
      interval: 5s
      timeout: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    # It only carries job ids, which the scheduler sends again if they are lost.
    command: [redis-server, --save, "", --appendonly, "no", --maxmemory-policy, noeviction]
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 5s

volumes:
  home:
  postgres:
