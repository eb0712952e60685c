version: 1
templates:
  Injector:
    for: injectors.csv
    devices:
      $(Well)_IO:
        protocol: modbus
        url: tcp://127.0.0.1:$(Line+5300)
        unit: $(Unit)
        poll: 1s
        points:
          FT: {table: input, address: 0, type: float32, units: bbl/d}
          PT: {table: input, address: 2, type: float32, units: psi}
          CHOKE: {address: 0, type: int16, scale: 0.01, units: "%", access: readwrite}
    blocks:
      # The flow is kept unless that would take the pressure past the rock's limit.
      $(Well)_FC: {type: PID, mode: Auto, params: {PV_SCALE: [0, 1000, bbl/d], SP: $(Flow), GAIN: 0.3, RESET: 8s}, links: {IN: $(Well)_IO.FT}}
      $(Well)_PC: {type: PID, mode: Auto, params: {PV_SCALE: [0, 4000, psi], SP: $(Limit), GAIN: 0.3, RESET: 8s}, links: {IN: $(Well)_IO.PT}}
      $(Well)_Low: {type: ControlSelector, links: {SEL_1: $(Well)_FC.OUT, SEL_2: $(Well)_PC.OUT}}
      $(Well)_Choke: {type: AO, mode: Cas, channel: $(Well)_IO.CHOKE, links: {CAS_IN: $(Well)_Low.OUT}}
      $(Well)_Total: {type: Integrator, channel: $(Well)_IO.FT, params: {TIME_UNIT: 1d}}
    defaults: {Limit: 2800}
    simulation:
      models:
        $(Well)_Model: {source: plant.ffb, block: Injector, links: {Choke: $(Well)_IO.CHOKE}}
      points: {$(Well)_IO.FT: $(Well)_Model.Flow, $(Well)_IO.PT: $(Well)_Model.Pressure}
