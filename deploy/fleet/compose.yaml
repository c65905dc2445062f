# Three shards and a broker. This file has not been run by the project: its tests have no container engine.
#   cd deploy/fleet
#   export NTCIP_HTTP_TOKEN=$(openssl rand -hex 16) SIGN_COMMUNITY=...
#   docker compose up --build
# The shards read inventory.csv again when it is saved. Do not signal them with `docker compose kill`: Docker then takes
# a container for one stopped by hand, and no longer restarts it.
name: ntcip-fleet

x-shard: &shard
  build: { context: ../.., dockerfile: deploy/manager/Containerfile }
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  depends_on: [broker]
  environment:
    NTCIP_HTTP_TOKEN: ${NTCIP_HTTP_TOKEN:?a token of at least 16 characters}
    # Whatever the inventory names with env:.
    SIGN_COMMUNITY: ${SIGN_COMMUNITY:?the community of the sample sign}
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 15s

services:
  # Anonymous, and reachable only by these containers and from this host. For more, give it TLS and passwords.
  broker:
    image: eclipse-mosquitto:2
    command: [mosquitto, -c, /mosquitto-no-auth.conf]
    restart: unless-stopped
    ports: ['127.0.0.1:1883:1883']

  # --http-host gives the names by which other containers, such as Prometheus, reach a shard.
  # The folder is mounted and not the file, since an editor that saves by renaming would leave the old one in place.
  shard-1:
    <<: *shard
    command: >-
      fleet /etc/ntcip/inventory.csv --watch --shard 1/3 --mqtt mqtt://broker --db history.db
      --http 0.0.0.0:8080 --http-host shard-1 --http-host ${COMPOSE_PROJECT_NAME}-shard-1-1
    ports: ['127.0.0.1:8081:8080']
    volumes: ['.:/etc/ntcip:ro', 'history-1:/var/lib/ntcip']
  shard-2:
    <<: *shard
    command: >-
      fleet /etc/ntcip/inventory.csv --watch --shard 2/3 --mqtt mqtt://broker --db history.db
      --http 0.0.0.0:8080 --http-host shard-2 --http-host ${COMPOSE_PROJECT_NAME}-shard-2-1
    ports: ['127.0.0.1:8082:8080']
    volumes: ['.:/etc/ntcip:ro', 'history-2:/var/lib/ntcip']
  shard-3:
    <<: *shard
    command: >-
      fleet /etc/ntcip/inventory.csv --watch --shard 3/3 --mqtt mqtt://broker --db history.db
      --http 0.0.0.0:8080 --http-host shard-3 --http-host ${COMPOSE_PROJECT_NAME}-shard-3-1
    ports: ['127.0.0.1:8083:8080']
    volumes: ['.:/etc/ntcip:ro', 'history-3:/var/lib/ntcip']

volumes:
  history-1:
  history-2:
  history-3:
