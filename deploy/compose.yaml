# A coordinator and as many workers as you like, after "make image":
#
#   export SPR_COORDINATOR_PASSWORD=... SPR_WORKER_PASSWORD=... SPR_CLIENT_PASSWORD=...
#   docker compose -f deploy/compose.yaml up -d --scale worker=4
#
# SPR_LISTEN is where this machine offers the cluster; the default is loopback.

x-spr: &spr
  image: ${SPR_IMAGE:-sprsearch}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *spr
    command: [coordinator, --nats-config, /etc/nats.conf, --store, /data, --certify, --lease, "${SPR_LEASE:-60s}"]
    environment:
      SPR_COORDINATOR_PASSWORD: ${SPR_COORDINATOR_PASSWORD:?set a password of letters and digits only, starting with a letter}
      SPR_WORKER_PASSWORD: ${SPR_WORKER_PASSWORD:?set a password of letters and digits only, starting with a letter}
      SPR_CLIENT_PASSWORD: ${SPR_CLIENT_PASSWORD:?set a password of letters and digits only, starting with a letter}
      NATS_USER: coordinator
      NATS_PASSWORD: ${SPR_COORDINATOR_PASSWORD}
    ports: ["${SPR_LISTEN:-127.0.0.1:4222}:4222"]
    volumes:
      - store:/data
      - ./nats.conf:/etc/nats.conf:ro
    healthcheck:
      test: [CMD, /spr, jobs, --server, "nats://127.0.0.1:4222"]
      interval: 30s

  worker:
    <<: *spr
    command: [worker, --server, "nats://coordinator:4222", --threads, "${SPR_THREADS:-1}"]
    environment:
      NATS_USER: worker
      NATS_PASSWORD: ${SPR_WORKER_PASSWORD}
    depends_on: [coordinator]

volumes:
  store:
