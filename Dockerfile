FROM python:3.12-slim

# numba's cache is valid only for the processor that it was compiled on. On another one the kernels
# are compiled again at the first start, so the folder belongs to the user who runs the server.
ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    NUMBA_CACHE_DIR=/home/msdash/kernels \
    MSDASH_DATA_DIR=/data

WORKDIR /src
COPY requirements.txt .
RUN pip install -r requirements.txt
COPY pyproject.toml README.md ./
COPY assets assets
COPY docs docs
COPY msdash msdash
RUN pip install --no-deps . \
    && useradd --create-home --uid 1000 msdash \
    && install -d -o msdash -m 700 /data

USER msdash
WORKDIR /home/msdash
RUN python -m msdash.analysis.warmup

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8050/health', timeout=4)"]
CMD ["msdash", "serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
