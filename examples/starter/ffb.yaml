version: 1
description: A tank that is filled, held at its level, and stopped
period: 100ms

devices:
  Rack:                            # remote I/O; `ffb run` connects to it, a dry run never does
    protocol: modbus
    url: tcp://127.0.0.1:5020
    unit: 1
    poll: 200ms
    points:
      LEVEL: {table: holding, address: 0, type: float32, units: "%"}
      VALVE: {table: holding, address: 10, type: int16, scale: 0.1, units: "%", access: readwrite, safe: 0}
      PUMP:  {table: coil, address: 0, access: readwrite, safe: 0}
    links: {PUMP: Fill.Pump}

blocks:
  TankLT: {type: AI, channel: Rack.LEVEL, params: {HI_LIM: 85}}
  TankLC: {type: PID, mode: Man, params: {GAIN: 4, RESET: 40s, SP: 50}, links: {IN: TankLT.OUT}}
  TankLV: {type: AO, mode: Cas, channel: Rack.VALVE, links: {CAS_IN: TankLC.OUT}}
  Fill:   {source: fill.ffb, links: {Level: TankLT.OUT}}

simulation:                        # the plant of a dry run
  models:
    Tank: {source: tank.ffb, links: {Valve: Rack.VALVE, Pump: Rack.PUMP}}
  points:
    Rack.LEVEL: Tank.Level
