# Sharelog's image. docs/containers.md says how to build and run it.

# BASE needs apt, and a C library no older than the one that the program was built with.
ARG BASE=docker.io/library/debian:bookworm-slim
ARG RUST=docker.io/library/rust:1.95-bookworm

FROM ${RUST} AS build
WORKDIR /source
COPY . .
RUN cargo build --profile dist --locked --bin sharelog && install --strip target/dist/sharelog /sharelog

FROM ${BASE}
# Previews need the fonts and the converters, backups need pg_dump and psql, and the health check needs curl.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        ca-certificates curl fonts-noto-cjk fonts-noto-core postgresql-client tini \
        libheif-examples libreoffice-calc-nogui libreoffice-impress-nogui libreoffice-writer-nogui \
        fonts-crosextra-caladea fonts-crosextra-carlito fonts-liberation2 \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
    && groupadd --gid 10001 sharelog \
    && useradd --uid 10001 --gid sharelog --home-dir /var/lib/sharelog --shell /usr/sbin/nologin sharelog \
    && install --directory --owner sharelog --group sharelog --mode 0700 /var/lib/sharelog
# `--build-context build=FOLDER` replaces that stage with a folder that holds the program.
COPY --from=build /sharelog /usr/local/bin/sharelog

ENV SHARELOG_DATA_DIR=/var/lib/sharelog
ENV SHARELOG_LISTEN=0.0.0.0:8080
ENV SHARELOG_LOG_FORMAT=json
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
VOLUME /var/lib/sharelog
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=2m \
    CMD curl --fail --silent --show-error --noproxy '*' "http://127.0.0.1:${SHARELOG_LISTEN##*:}/readyz"
# tini passes signals on, and reaps the orphans that fall to process 1.
ENTRYPOINT ["tini", "--", "sharelog"]
CMD ["serve"]
