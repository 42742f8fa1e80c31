FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 SEIRWEB_HOME=/var/lib/seirweb NUMBA_CACHE_DIR=/var/cache/seirweb
WORKDIR /src
COPY requirements.txt ./
RUN pip install --requirement requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY assets assets
COPY data data
COPY seirweb seirweb
RUN pip install --no-deps . \
    && useradd --create-home seirweb \
    && install --directory --owner seirweb "$SEIRWEB_HOME" "$NUMBA_CACHE_DIR"

USER seirweb
WORKDIR /home/seirweb
VOLUME /var/lib/seirweb
EXPOSE 8050
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["seirweb", "serve", "--host", "0.0.0.0"]
