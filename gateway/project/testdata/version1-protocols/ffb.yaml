# Every key of HART and OPC UA in version 1. Never change this folder.
version: 1
devices:
  Loop:
    protocol: hart
    url: serial:///dev/ttyUSB1
    address: 3
    id: 26-4E-00-00-D2
    master: secondary
    poll: 2s
    timeout: 600ms
    retries: 2
    max_age: 1m
    profile: meter.yaml
    points:
      PV: {units: °C, description: the sensor}
      RANGE_HIGH: {access: readwrite, units: degC, min: 0, max: 400}
      BODY: {variable: 4, units: unit 200, poll: 10s}
      LIMIT: {command: 130, request: "01", offset: 2, type: int16, scale: 0.1, bias: 1, units_at: 1, units: K, access: readwrite, refresh: 1h, safe: 5,
              write: {command: 131, before: "01", bytes: 1-3, after: "00"}}
      FLAG: {command: 48, offset: 0, type: uint8, bit: 4}
      NAME: {command: 1030, offset: 0, type: packed, length: 6}
  Muxed: {protocol: hart, url: "hart-ip+udp://mux", card: 1, channel: 2, multiplexer: 1}
  Wireless: {protocol: hart, url: "hart-ip+tcp://gateway:20004", id: E0-A2-00-00-01}
  PLC:
    protocol: opcua
    url: opc.tcp://plc:4840/ua
    security: Sign
    policy: Basic256Sha256
    trust: [ca.pem, 0123456789ABCDEF0123456789ABCDEF01234567]
    certificate: {cert: own.pem, key: own.key}
    user: operator
    password: {file: password.txt}
    poll: 100ms
    timeout: 2s
    max_age: 4s
    subscribe: false
    profile: meter.yaml
    points:
      FLOW: {node: "ns=2;s=Flow", scale: 2, bias: 1, units: L/s}
      STATE: {node: "nsu=urn:plc;i=7", type: int32, values: {0: idle, 1: busy}, access: readwrite, safe: idle, refresh: 1s}
      BEAT: {node: "/Line 1/3:Beat", type: bool, access: readwrite, min: 0, max: 1}
      ECHO: {node: "ns=3;b=AQI="}
    links: {BEAT: Dog.OUT_D}
  Other: {protocol: opcua, url: "opc.tcp://plc", user_certificate: {cert: me.pem, key: me.key}}
  Third: {protocol: opcua, url: "opc.tcp://127.0.0.1?security=none", user: me, password: "${FFB_NOT_SET}"}
blocks:
  Dog: {type: Watchdog, params: {TIMEOUT: 0.5s, INTERVAL: 0.1s, INVERT: on, LATCH: off, FSTATE_VAL: 3}, links: {IN_D: PLC.ECHO, IN: Loop.PV}}
simulation:
  points: {Loop.PV: 21, Loop.TOTAL: 4, PLC.TOTAL: 5, PLC.ECHO: PLC.BEAT, Loop.DEVICE_STATUS: current fixed}
