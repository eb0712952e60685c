# Format version 1, with every key of the loader. This file never changes: every later release must read it.
version: 1
description: Two pumps from one source
period: 100ms
devices:
  Rack:
    protocol: modbus
    description: Remote I/O
    url: tcp://127.0.0.1:5020
    unit: 1
    poll: 200ms
    timeout: 500ms
    points:
      LEVEL: {table: holding, address: 0, type: float32, order: CDAB, units: "%"}
      RAW: {register: 30001}
      SPARE: {table: holding, address: 5, bit: 3}
      VALVE: {table: holding, address: 10, type: int16, scale: 0.1, access: write}
      PUMP: {table: coil, address: 0, access: readwrite}
    links: {PUMP: P1.Run}
blocks:
  LT-1: {type: AI, channel: Rack.LEVEL, period: 200ms, description: Pot level}
  LC:
    type: PID
    mode: Man
    params:
      GAIN: 2
      RESET: 1m
      SP: 150
      OUT: 30
      PV_SCALE: {EU_0: 0, EU_100: 200, UNITS: cm}
      OUT_SCALE: [0, 100, "%"]
      CONTROL_OPTS: [direct_acting, track_enable]
    links: {IN: LT-1.OUT}
  LV: {type: AO, mode: Cas, channel: Rack.VALVE, links: {CAS_IN: LC.OUT}}
  P1: &pump {source: blocks.ffb, block: Pump, params: {Above: 10, Label: first}, links: {Level: "'LT-1'.OUT"}}
  P2: {<<: *pump, params: {Above: 90}}
  Door: {type: DI}
simulation:
  models:
    Pot: {source: blocks.ffb, links: {Valve: Rack.VALVE}}
  points:
    Rack.LEVEL: Pot.Level
    Rack.RAW: {from: Pot.Level, scale: 2, bias: 5}
    Rack.SPARE: on
    Door.IN_D: Pot.Open
