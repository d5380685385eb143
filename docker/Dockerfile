# From the repository's root: docker build -f docker/Dockerfile -t craneballast .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY core core
COPY controller controller
COPY simulator simulator
COPY bridges bridges
COPY console console
COPY config config
RUN python -m venv /opt/venv \
    && /opt/venv/bin/python -m pip install --no-cache-dir ".[modbus,opcua,serial,dashboard,xlsx,mesh]"

FROM python:3.11-slim-bookworm
# Debian withdraws a package's old versions, so a pin would break the build at each security fix.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends mosquitto openssl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin ballast
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -o 10001 -g 10001 -m 700 /data /state /secrets/authority /secrets/mosquitto \
    /secrets/controller /secrets/operator /secrets/dashboard /secrets/bridge /secrets/sensor \
    /secrets/simulator /secrets/instructor
COPY --from=build /opt/venv /opt/venv
COPY docker/health.py /opt/craneballast/health.py
COPY docker/mosquitto /opt/craneballast/mosquitto
ENV PATH=/opt/venv/bin:$PATH OPENBLAS_NUM_THREADS=1 PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
# The image serves several roles, so each one's health check is in compose.yaml.
ENTRYPOINT ["craneballast"]
CMD ["--help"]
