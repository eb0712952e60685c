version: 1
description: Depth, weight, pressure and volume, calibrated and recorded
period: 200ms
restart: {resume_within: 10s}
recorder: {every: 1s, keep: 365d, max_size: 3GB, points: {Wellhead.OUT: 5, Pump.OUT: 5, Depth.OUT: 0.1}}

devices:
  Unit:
    protocol: modbus
    url: rtu:///dev/ttyUSB0
    unit: 1
    poll: 200ms
    points:
      COUNT:    {table: input, address: 0, type: int32}
      STROKES1: {table: input, address: 2, type: uint16}
      STROKES2: {table: input, address: 3, type: uint16}

blocks:
  Depth: {type: Integrator, channel: Unit.COUNT, params: {IN_TYPE: up_down_counter, ROLLOVER: 4294967296, GAIN: 0.00208333333333333, TIME_UNIT: 1m, MAX_RATE: 4000}}
  Pumped1: {type: Integrator, channel: Unit.STROKES1, params: &pump {IN_TYPE: counter, GAIN: 0.001, TIME_UNIT: 1m, MAX_RATE: 100}}     # bbl
  Pumped2: {type: Integrator, channel: Unit.STROKES2, params: *pump}
  Volume: {source: volume.ffb, links: {First: Pumped1.OUT, Second: Pumped2.OUT}}

templates:
  Sensor:
    for:
      - {Name: Wellhead, Unit: 2, Units: psi, Gain: 937.5, Offset: -3750, ZeroLimit: 100}
      - {Name: Pump,     Unit: 3, Units: psi, Gain: 937.5, Offset: -3750, ZeroLimit: 100}
      - {Name: Weight,   Unit: 4, Units: lb,  Gain: 5000,  Offset: -40000, ZeroLimit: 12000}
    devices:
      $(Name)_Sensor:
        protocol: modbus
        url: rtu:///dev/ttyUSB0
        unit: $(Unit)
        poll: 200ms
        points:
          RAW:    {table: input, address: 0, type: float32, units: mA}
          GAIN:   {address: 0, type: float32, access: readwrite}
          OFFSET: {address: 2, type: float32, access: readwrite}
          SERIAL: {table: input, address: 2, type: uint32}
    blocks:
      $(Name):
        type: Calibration
        channel: $(Name)_Sensor.RAW
        params: {IN_LO_LIM: 3.6, IN_HI_LIM: 21, ZERO_LIM: $(ZeroLimit), OUT_SCALE.UNITS: $(Units), BLOCK_PRI: 7}
        links: {GAIN_IN: $(Name)_Sensor.GAIN, OFFSET_IN: $(Name)_Sensor.OFFSET}
    simulation:
      points: {$(Name)_Sensor.RAW: Rig.$(Name)Signal, $(Name)_Sensor.GAIN: $(Gain), $(Name)_Sensor.OFFSET: $(Offset), $(Name)_Sensor.SERIAL: $(Unit+96000)}

simulation:
  models:
    Rig: {source: plant.ffb}
  points: {Unit.COUNT: Rig.Count, Unit.STROKES1: Rig.Strokes1, Unit.STROKES2: Rig.Strokes2}
