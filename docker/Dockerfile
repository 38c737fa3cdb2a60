# From the top of the checkout: docker build -f docker/Dockerfile -t kith .

FROM --platform=$BUILDPLATFORM maven:3.9-eclipse-temurin-17 AS plugin
ARG VERSION=0.0.0-dev
WORKDIR /src
COPY connector/neo4j/plugin connector/neo4j/plugin
RUN mvn --batch-mode --quiet -f connector/neo4j/plugin/pom.xml package -Drevision="$VERSION"

# Neo4j with the plugin, for the compose file. Read NOTICE before you distribute this image.
FROM neo4j:5.26 AS neo4j
COPY --from=plugin /src/connector/neo4j/plugin/target/kith-neo4j.jar /var/lib/neo4j/plugins/

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=0.0.0-dev
ARG TARGETARCH
RUN go run ./internal/dist -version "$VERSION" -platforms "linux/$TARGETARCH" -out dist
RUN mkdir -p image/kith image/data image/tmp && tar -xzf dist/kith-*.tar.gz --strip-components 1 -C image/kith

FROM scratch AS kith
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/image/kith /opt/kith
COPY --from=build --chown=65532:65532 /src/image/data /data
COPY --from=build --chown=65532:65532 /src/image/tmp /tmp
USER 65532:65532
WORKDIR /data
# A container's loopback is its own, so the ports that it publishes decide who can connect.
ENV PATH=/opt/kith KITH_HTTP_LISTEN=:8470 KITH_SQL_LISTEN=:8471
EXPOSE 8470 8471
HEALTHCHECK --interval=10s --timeout=15s --start-period=60s CMD ["kith", "health"]
ENTRYPOINT ["kith"]
CMD ["serve"]
