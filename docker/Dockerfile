# Built from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY requirements.txt .
RUN python -m venv /opt/borderband \
    && /opt/borderband/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/borderband/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
# Debian keeps only the current version of each package, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        fontconfig fonts-dejavu-core libexpat1 libharfbuzz-subset0 \
        libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home borderband \
    && install -d -o borderband -g borderband -m 700 /data /backups
COPY --from=build /opt/borderband /opt/borderband
ENV PATH=/opt/borderband/bin:$PATH BORDERBAND_HOME=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["gunicorn", "borderband.wsgi", "--bind=0.0.0.0:8000", "--config=python:borderband.web"]
