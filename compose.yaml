# The demo:      docker compose up --build
# With workers:  SEIRWEB_BROKER=redis://redis:6379/0 docker compose --profile workers up --build
# docs/hosting.md describes each setting. One that is not set keeps its default.
name: seirweb

x-seirweb: &seirweb
  build:
    context: .
    args:
      BAKE_DATA: ${BAKE_DATA:-0}
      DATA_SOURCE: ${DATA_SOURCE:-}
  environment:
    - SEIRWEB_BROKER
    - SEIRWEB_JOBS
    - SEIRWEB_JOBS_PER_VISITOR
    - SEIRWEB_JOB_MEMORY_MB
    - SEIRWEB_JOB_MINUTES
    - SEIRWEB_KEEP_DAYS
    - SEIRWEB_MAX_BODY_MB
    - SEIRWEB_MIN_FREE_MB
    - SEIRWEB_PASSWORD
    - SEIRWEB_PROXIES
    - SEIRWEB_QUEUE
    - SEIRWEB_RUNS_PER_VISITOR
    - SEIRWEB_URL_PREFIX
    - SEIRWEB_WEB_WORKERS
  volumes:
    - home:/var/lib/seirweb
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  web:
    <<: *seirweb
    ports:
      - "${PUBLISH:-127.0.0.1:8050}:8050"

  worker:
    <<: *seirweb
    profiles: [workers]
    command: [seirweb, worker]
    depends_on: [redis]
    healthcheck:
      disable: true
    deploy:
      replicas: 2

  redis:
    image: redis:7-alpine
    profiles: [workers]
    # The queue is in the run store, so Redis has nothing to keep.
    command: [redis-server, --save, ""]
    user: redis
    restart: unless-stopped

volumes:
  home:
