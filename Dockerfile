FROM python:3.11-slim-bookworm AS build

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PATH=/opt/seirweb/venv/bin:$PATH
WORKDIR /opt/seirweb/source
COPY requirements.txt ./
RUN python3.11 -m venv /opt/seirweb/venv \
    && pip install --quiet --no-deps --requirement requirements.txt
COPY pyproject.toml README.md LICENSE NOTICE ./
COPY assets assets
COPY data data
COPY seirweb seirweb
RUN pip install --quiet --no-deps . && pip check

# BAKE_DATA=1 puts the public data files in the image, from the manifest's URLs or DATA_SOURCE.
ARG BAKE_DATA=0
ARG DATA_SOURCE=
RUN mkdir -p /opt/seirweb/fetched/downloads \
    && if [ "$BAKE_DATA" = 1 ]; then \
        SEIRWEB_HOME=/opt/seirweb/fetched SEIRWEB_DATA_SOURCE="$DATA_SOURCE" seirweb data fetch; \
    fi \
    && chmod -R a+rX /opt/seirweb/fetched


FROM python:3.11-slim-bookworm

ENV PATH=/opt/seirweb/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/seirweb/kernels \
    SEIRWEB_DATA_MIRROR=/opt/seirweb/public \
    SEIRWEB_HOME=/var/lib/seirweb \
    SEIRWEB_HOST=0.0.0.0 \
    SEIRWEB_LISTEN_PORT=8050
COPY --from=build /opt/seirweb/venv /opt/seirweb/venv
COPY --from=build /opt/seirweb/fetched/downloads /opt/seirweb/public
RUN install --directory --mode 0700 --owner 65534 "$SEIRWEB_HOME" "$NUMBA_CACHE_DIR"

# nobody
USER 65534:65534
WORKDIR /opt/seirweb
RUN seirweb warm-up

VOLUME /var/lib/seirweb
EXPOSE 8050
HEALTHCHECK --interval=15s --start-period=90s CMD ["python", "-c", "\
import http.client, os, sys; \
server = http.client.HTTPConnection('127.0.0.1', int(os.environ['SEIRWEB_LISTEN_PORT']), timeout=10); \
server.request('GET', '/healthz'); \
sys.exit(server.getresponse().status != 200)"]
CMD ["seirweb", "serve"]
