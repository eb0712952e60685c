version: 1
period: 100ms
cluster:
  name: site_2
  servers: [tls://nats-1.invalid, "${NATS_2}"]
  user: plant
  password: {file: nats.txt}
  tls: {ca: ca.pem, cert: client.pem, key: client.key}
  lease: 3s
  gateways:
    North:
      description: The pump house
      runs: [Rack, "Flow*"]
      allow: {South: [FlowFC, Rack.SETTING, North.RESET_D]}
      params: {TIMEOUT: 10s, OVERRIDE_TIME: 1m}
      scada: {listen: 5021, points: {FlowFC.SP: {address: 0}}}
    South: {}
devices:
  Rack:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      FLOW: {table: input, address: 0, type: float32}
      VALVE: {address: 0, type: float32, access: readwrite, safe: 0}
      SETTING: {address: 2, type: int16, scale: 0.5, access: readwrite}
    trips: {VALVE: [North.FAIL_D, Try.Trip]}
blocks:
  FlowFC: {type: PID, links: {IN: Rack.FLOW, CAS_IN: PotLC.OUT}, params: {GAIN: 0.5, RESET: 2s, SP_HI_LIM: 80}}
  FlowFV: {type: AO, mode: Cas, channel: Rack.VALVE, links: {CAS_IN: FlowFC.OUT}}
  PotLC: {type: PID, links: {IN: Pot.OUT}, params: {GAIN: 2, RESET: 30s, SP: 50}}
  Pot: {type: AI}
  Try: {source: blocks.ffb, links: {Label: FlowFC.TAG_DESC}}
containers:
  Flows: [FlowFC.SP, Rack.FLOW]
simulation:
  models:
    Plant: {source: blocks.ffb, links: {Valve: Rack.VALVE}}
  points: {Rack.FLOW: Plant.Flow, Pot.IN: Plant.Level}
