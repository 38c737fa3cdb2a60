# PostGIS, Neo4j with the plugin, and the sidecar, each with a generated graph named friends. See docs/install.md.
name: kith

x-kith: &kith
  build:
    context: ..
    dockerfile: docker/Dockerfile
    target: kith
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-passwords: &passwords
  PGPASSWORD: &password ${DEMO_PASSWORD:?set it in docker/.env, as docs/install.md shows}
  NEO4J_USERNAME: neo4j
  NEO4J_PASSWORD: *password

x-step: &step
  <<: *kith
  environment: *passwords
  volumes: ["demo:/data"]
  healthcheck:
    disable: true

services:
  postgis:
    image: postgis/postgis:15-3.5
    platform: linux/amd64
    environment:
      POSTGRES_USER: kith
      POSTGRES_DB: kith
      POSTGRES_PASSWORD: *password
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]
    volumes: ["postgis:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, kith]
      interval: 2s
      retries: 60

  neo4j:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: neo4j
    environment:
      NEO4J_AUTH: neo4j/${DEMO_PASSWORD:?set it in docker/.env, as docs/install.md shows}
      NEO4J_dbms_kith_url: http://kith:8470
      NEO4J_dbms_kith_secret: &secret ${KITH_SECRET:?set it in docker/.env, as docs/install.md shows}
      NEO4J_dbms_security_procedures_unrestricted: kith.*
      NEO4J_dbms_usage__report_enabled: "false"
    ports: ["127.0.0.1:7474:7474", "127.0.0.1:7687:7687"]
    volumes: ["neo4j:/data"]
    healthcheck:
      test: [CMD, wget, --quiet, --output-document, /dev/null, "http://127.0.0.1:7474"]
      interval: 3s
      retries: 60

  generate:
    <<: *step
    command: [generate, --nodes-count, "5000", --out, .]

  kith:
    <<: *kith
    command: [serve, --install, --db, "postgres://kith@postgis/kith", --db, "bolt://neo4j", --sql-advertise, "kith:8471"]
    environment:
      <<: *passwords
      KITH_SECRET: *secret
    ports: ["127.0.0.1:8470:8470"]
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on:
      postgis: {condition: service_healthy}
      neo4j: {condition: service_healthy}

  load-postgis:
    <<: *step
    command: [load, --db, "postgres://kith@postgis/kith", --graph, friends, --nodes, nodes.csv, --edges, edges.csv]
    depends_on: &ready
      generate: {condition: service_completed_successfully}
      kith: {condition: service_healthy}

  load-neo4j:
    <<: *step
    command: [load, --db, "bolt://neo4j", --graph, friends, --nodes, nodes.csv, --edges, edges.csv]
    depends_on: *ready

volumes:
  demo:
  postgis:
  neo4j:
