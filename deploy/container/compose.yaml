# A coordinator and its workers on one host. From this directory:
#
#     docker compose up --build --detach --scale worker=4
#     docker compose exec -T coordinator slelab submit /dev/stdin --wait < ../../examples/quick.toml
#     docker compose exec coordinator slelab compare quick

name: slelab

x-slelab: &slelab
  build:
    context: ../..
    dockerfile: deploy/container/Dockerfile
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  coordinator:
    <<: *slelab
    # The store's lock names its holder's host. Under a new name it would wait for that to go stale.
    hostname: coordinator
    command: [coordinator, --listen, "0.0.0.0:7411", --advertise, coordinator]
    volumes: ["data:/data"]
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, slelab, status, --access, /data/store/access.json]
      interval: 30s
      start_period: 5m

  worker:
    <<: *slelab
    command: [worker, --access, /data/store/worker-access.json]
    volumes: ["data:/data:ro"]
    cpus: 2
    depends_on: [coordinator]

volumes:
  data:
