version: 1
description: A predictive controller with three moves, three goals and three disturbances
period: 1s

devices:
  IO: {protocol: modbus, url: "tcp://127.0.0.1:5020"}

blocks:
  APC:
    type: MPC
    controlled: [Btu, Ratio, Bottom]
    manipulated: [Pressure, HotGas, Bypass]
    disturbances: [Inlet, Tray, Feed]
    params:
      INTERVAL: 1m
      HORIZON: 80
      Btu:
        {SP: 1010, SPAN: 2, LO_LIM: 1000, HI_LIM: 1020,
         Pressure: {GAIN: 0.33, LAG: 9m, DELAY: 5m}, HotGas: {GAIN: 0.22, LAG: 11m, DELAY: 5m}, Bypass: {GAIN: 0.55, LAG: 11m, DELAY: 4m},
         Inlet: {GAIN: -0.035, LAG: 10m, DELAY: 5m}, Tray: {GAIN: 0.45, LAG: 10m, DELAY: 5m}, Feed: {GAIN: 0.22, LAG: 9m, DELAY: 5m}}
      Ratio:
        {SP: 1.5, SPAN: 0.1, HI_LIM: 2,
         Pressure: {GAIN: 0.02, LAG: 16m, DELAY: 6m}, HotGas: {GAIN: -0.066, LAG: 20m, DELAY: 6m}, Bypass: {GAIN: 0.02, LAG: 18m, DELAY: 7m},
         Inlet: {GAIN: 0.003, LAG: 18m, DELAY: 6m}, Tray: {GAIN: -0.05, LAG: 18m, DELAY: 6m}, Feed: {GAIN: 0.04, LAG: 16m, DELAY: 6m}}
      Bottom:
        {MODE: required, LO_LIM: 62, HI_LIM: 78,
         Pressure: {GAIN: 0.1, LAG: 12m, DELAY: 2m}, HotGas: {GAIN: 0.9, LAG: 13m, DELAY: 2m}, Bypass: {GAIN: -0.45, LAG: 11m, DELAY: 2m},
         Tray: {GAIN: 0.5, LAG: 12m, DELAY: 2m}, Feed: {GAIN: -0.4, LAG: 12m, DELAY: 2m}}
      Pressure: {LO_LIM: 285, HI_LIM: 315, RATE_LIM: 0.02, SPAN: 1, TARGET: 300}
      HotGas:   {LO_LIM: 20, HI_LIM: 80, RATE_LIM: 0.05, SPAN: 2}
      Bypass:   {LO_LIM: 5, HI_LIM: 60, RATE_LIM: 0.05, SPAN: 2}
    links: {Btu.IN: AI1.OUT, Ratio.IN: AI2.OUT, Bottom.IN: TI2.OUT, Inlet.IN: PI1.OUT, Tray.IN: TI3.OUT, Feed.IN: FI1.OUT}

  # The basic control, which follows the bottom temperature until it is needed.
  TC2: {type: PID, mode: Auto, params: {SP: 70, GAIN: 3, RESET: 12m, OUT_LO_LIM: 20, OUT_HI_LIM: 80, CONTROL_OPTS: sp_pv_track_in_lo_or_iman}, links: {IN: TI2A.OUT}}
  Heat: {type: ControlSelector, params: {SEL_TYPE: first_good, BACKUP_PRI: 2}, links: {SEL_1: APC.HotGas.OUT, SEL_2: TC2.OUT}}

templates:
  Measurement:
    for:
      - {Tag: AI1,  At: 0,  Low: 900,  High: 1100, Units: Btu/scf, Of: Btu}
      - {Tag: AI2,  At: 2,  Low: 0,    High: 10,   Units: mol %,   Of: Ratio}
      - {Tag: TI2,  At: 4,  Low: 0,    High: 100,  Units: °F,      Of: Bottom}
      - {Tag: TI2A, At: 6,  Low: 0,    High: 100,  Units: °F,      Of: Bottom}
      - {Tag: PI1,  At: 8,  Low: 0,    High: 1500, Units: psig,    Of: Inlet}
      - {Tag: TI3,  At: 10, Low: -100, High: 50,   Units: °F,      Of: Tray}
      - {Tag: FI1,  At: 12, Low: 0,    High: 200,  Units: MMscfd,  Of: Feed}
    extend:
      IO: {points: {$(Tag): {table: input, address: $(At), type: float32}}}
    blocks:
      $(Tag): {type: AI, channel: IO.$(Tag), params: {OUT_SCALE: [$(Low), $(High), $(Units)]}}
    simulation:
      points: {IO.$(Tag): Column.$(Of)}
  Loop:
    for:
      - {Tag: PC2, At: 14, Of: Pressure, Low: 250, High: 350, Units: psig, Master: APC.Pressure.OUT, SP: 300, Start: 50}
      - {Tag: FC1, At: 16, Of: HotGas, Master: Heat.OUT, SP: 50, Start: 50}
      - {Tag: FC3, At: 18, Of: Bypass, Master: APC.Bypass.OUT, SP: 30, Start: 30}
    defaults: {Low: 0, High: 100, Units: "%"}
    extend:
      IO:
        points:
          $(Tag):   {table: input, address: $(At), type: float32}
          $(Tag)_V: {address: $(At), type: int16, scale: 0.01, units: "%", access: readwrite}
      Column: {links: {$(Of)Valve: IO.$(Tag)_V}}
    blocks:
      $(Tag)_T: {type: AI, channel: IO.$(Tag), params: {OUT_SCALE: [$(Low), $(High), $(Units)]}}
      $(Tag):
        type: PID
        mode: Cas
        params: {PV_SCALE: [$(Low), $(High), $(Units)], SP: $(SP), GAIN: 0.6, RESET: 5s}
        links: {IN: $(Tag)_T.OUT, CAS_IN: $(Master)}
      $(Tag)_V: {type: AO, mode: Cas, channel: IO.$(Tag)_V, links: {CAS_IN: $(Tag).OUT}}
    simulation:
      points: {IO.$(Tag): Column.$(Of), IO.$(Tag)_V: $(Start)}

simulation:
  models:
    Column: {source: plant.ffb}
