# docker compose up                  Mosquitto, simulator, controller and dashboard
# docker compose --profile plc up    the same, with a PLC and two bridges for the simulator
# docker compose run --rm --no-deps operator arm
name: craneballast

x-service: &service
  image: craneballast
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 15s
  restart: unless-stopped
  networks: [control]
  logging:
    driver: local

x-client: &client
  <<: *service
  depends_on:
    mosquitto: { condition: service_healthy }

x-check: &check
  interval: 10s
  timeout: 10s
  retries: 3
  start_period: 30s

services:
  # Makes random passwords and a certificate authority at the first start, and then keeps them.
  setup:
    <<: *service
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: "no"
    entrypoint: [sh, /opt/craneballast/mosquitto/setup.sh]
    command: [/secrets, --listen, 0.0.0.0, --port, "8883", --name, mosquitto]
    volumes:
      - authority:/secrets/authority
      - mosquitto:/secrets/mosquitto
      - controller:/secrets/controller
      - operator:/secrets/operator
      - dashboard:/secrets/dashboard
      - bridge:/secrets/bridge
      - sensor:/secrets/sensor
      - simulator:/secrets/simulator
      - instructor:/secrets/instructor

  mosquitto:
    <<: *service
    entrypoint: [mosquitto]
    command: [-c, /secrets/mosquitto/mosquitto.conf]
    depends_on:
      setup: { condition: service_completed_successfully }
    volumes: ["mosquitto:/secrets/mosquitto:ro", "dashboard:/secrets/dashboard:ro"]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, mqtt,
             "mqtts://dashboard@mosquitto:8883", /secrets/dashboard]

  # It starts in standby, and moves nothing until an operator arms it.
  controller:
    <<: *client
    command:
      - controller
      - ${SCENARIO:-slew-800t}
      - --speed=${SPEED:-1}
      - --out=/data/controller
      - --broker=mqtts://controller@mosquitto:8883
      - --password-file=/secrets/controller/password
      - --ca-file=/secrets/controller/ca.pem
    volumes: ["controller:/secrets/controller:ro", "runs:/data"]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, mqtt,
             "mqtts://controller@mosquitto:8883", /secrets/controller, status]

  # The operator's station. Its buttons need the token in /secrets/operator/token.
  dashboard:
    <<: *client
    command:
      - dashboard
      - ${SCENARIO:-slew-800t}
      - --host=0.0.0.0
      - --port=8050
      - --token-file=/secrets/operator/token
      - --history=/data/dashboard/history.jsonl
      - --broker=mqtts://operator@mosquitto:8883
      - --password-file=/secrets/operator/password
      - --ca-file=/secrets/operator/ca.pem
    volumes: ["operator:/secrets/operator:ro", "runs:/data"]
    networks: [control, screen]
    ports: ["127.0.0.1:8050:8050"]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, http, "8050"]

  simulator:
    <<: *client
    profiles: [simulator]
    restart: "no" # it ends with its lift
    command:
      - simulator
      - ${SCENARIO:-slew-800t}
      - --speed=${SPEED:-1}
      - --out=/data/simulator
      - --broker=mqtts://simulator@mosquitto:8883
      - --password-file=/secrets/simulator/password
      - --ca-file=/secrets/simulator/ca.pem
    volumes: ["simulator:/secrets/simulator:ro", "runs:/data"]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, mqtt,
             "mqtts://simulator@mosquitto:8883", /secrets/simulator, clock]

  # Modbus has no security, so only the bridges share its network.
  plc:
    <<: *service
    profiles: [plc]
    restart: "no" # it ends with its lift
    command:
      - plc
      - ${SCENARIO:-slew-800t}
      - --speed=${SPEED:-1}
      - --modbus=tcp://0.0.0.0:5020
      - --nmea=tcp://0.0.0.0:10110
      - --journal=/state/journal.jsonl
      - --out=/data/plc
    depends_on:
      setup: { condition: service_completed_successfully }
    # /state lasts as long as the container: `start` carries on, and `down` discards the lift.
    volumes: ["runs:/data", /state]
    networks: [field]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, line, "10110"]

  bridge-modbus:
    <<: *client
    profiles: [plc]
    command:
      - bridge
      - modbus
      - ${SCENARIO:-slew-800t}
      - --speed=${SPEED:-1}
      - --plc=tcp://plc:5020
      - --broker=mqtts://bridge@mosquitto:8883
      - --password-file=/secrets/bridge/password
      - --ca-file=/secrets/bridge/ca.pem
    volumes: ["bridge:/secrets/bridge:ro"]
    networks: [control, field]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, mqtt,
             "mqtts://bridge@mosquitto:8883", /secrets/bridge, telemetry/pumps]

  bridge-nmea:
    <<: *client
    profiles: [plc]
    command:
      - bridge
      - nmea
      - ${SCENARIO:-slew-800t}
      - --speed=${SPEED:-1}
      - --source=tcp://plc:10110
      - --broker=mqtts://sensor@mosquitto:8883
      - --password-file=/secrets/sensor/password
      - --ca-file=/secrets/sensor/ca.pem
    volumes: ["sensor:/secrets/sensor:ro"]
    networks: [control, field]
    healthcheck:
      <<: *check
      test: [CMD, python, /opt/craneballast/health.py, mqtt,
             "mqtts://sensor@mosquitto:8883", /secrets/sensor, telemetry/attitude]

  operator:
    <<: *client
    profiles: [operator]
    restart: "no"
    entrypoint:
      - craneballast
      - operator
      - --broker=mqtts://operator@mosquitto:8883
      - --password-file=/secrets/operator/password
      - --ca-file=/secrets/operator/ca.pem
    command: [status, "${SCENARIO:-slew-800t}"]
    volumes: ["operator:/secrets/operator:ro"]

  instructor:
    <<: *client
    profiles: [instructor]
    restart: "no"
    entrypoint:
      - craneballast
      - instructor
      - --broker=mqtts://instructor@mosquitto:8883
      - --password-file=/secrets/instructor/password
      - --ca-file=/secrets/instructor/ca.pem
    command: [status]
    volumes: ["instructor:/secrets/instructor:ro"]

networks:
  control: { internal: true }
  field: { internal: true }
  screen: {}

volumes:
  runs: {}
  authority: {}
  mosquitto: {}
  controller: {}
  operator: {}
  dashboard: {}
  bridge: {}
  sensor: {}
  simulator: {}
  instructor: {}
