FROM python:3.12-slim

ENV PIP_NO_CACHE_DIR=1 \
    NOISESCOPE_HOST=0.0.0.0 \
    NOISESCOPE_PORT=8000 \
    NOISESCOPE_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/data/compiled

WORKDIR /source
COPY pyproject.toml README.md LICENSE THIRD-PARTY.md ./
COPY backend backend
COPY frontend frontend
COPY sample_data sample_data
RUN pip install .

RUN useradd --uid 10001 --create-home noisescope && install -d -o noisescope /data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000

HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:%s/api/health' % os.environ['NOISESCOPE_PORT'])"]
CMD ["noisescope", "serve", "--no-browser"]
