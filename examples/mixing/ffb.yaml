version: 1
description: Two streams mixed to a flow and a temperature, with balance checks
period: 200ms

devices:
  IO: {protocol: modbus, url: "tcp://127.0.0.1:5020", points: {
    FT3: {table: input, address: 8, type: float32, units: L/min},
    TT3: {table: input, address: 10, type: float32, units: °C}}}

blocks:
  FT3: {type: AI, channel: IO.FT3, params: {OUT_SCALE: [0, 200, L/min]}}
  TT3: {type: AI, channel: IO.TT3, params: {OUT_SCALE: [0, 100, °C], HI_LIM: 75}}
  Gains: {source: mixing.ffb, links: {F1: FT1.OUT, F2: FT2.OUT, T1: TT1.OUT, T2: TT2.OUT}}
  Mix:
    type: Matrix
    controlled: [Flow, Temp]
    manipulated: [Hot, Cold]
    disturbances: [HotTemp, ColdTemp]
    params:
      Flow: {SP: 80, SPAN: 5, MODE: required, RESET: 4s, Hot.GAIN: 1, Cold.GAIN: 1, WEIGHT: 0.001}
      Temp: {SP: 50, SPAN: 1, MODE: required, RESET: 6s, Hot.GAIN: 0.4, Cold.GAIN: -0.4}
      Hot: &stream {LO_LIM: 0, HI_LIM: 95, RATE_LIM: 5, SPAN: 5}
      Cold: *stream
    links:
      Flow.IN: FT3.OUT
      Temp.IN: TT3.OUT
      HotTemp.IN: TT1.OUT
      ColdTemp.IN: TT2.OUT
      Temp.Hot.GAIN_IN: Gains.ByHot
      Temp.Cold.GAIN_IN: Gains.ByCold
      Temp.HotTemp.GAIN_IN: Gains.HotShare
      Temp.ColdTemp.GAIN_IN: Gains.ColdShare
  Balance:
    source: mixing.ffb
    links: {F1: FT1.OUT, F2: FT2.OUT, F3: FT3.OUT, T1: TT1.OUT, T2: TT2.OUT, T3: TT3.OUT, Closed1: IO.ZS1, Closed2: IO.ZS2}

templates:
  Stream:
    for: [{N: 1, Name: Hot, At: 0}, {N: 2, Name: Cold, At: 4}]
    extend:
      IO:
        points:
          FT$(N): {table: input, address: $(At), type: float32, units: L/min}
          TT$(N): {table: input, address: $(At+2), type: float32, units: °C}
          ZS$(N): {table: discrete, address: $(N)}
          FV$(N): {address: $(N), type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      Pipes: {links: {Valve$(N): IO.FV$(N)}}
    blocks:
      FT$(N): {type: AI, channel: IO.FT$(N), params: {OUT_SCALE: [0, 100, L/min]}}
      TT$(N): {type: AI, channel: IO.TT$(N), params: {OUT_SCALE: [0, 100, °C]}}
      FC$(N): {type: PID, mode: Cas, params: {GAIN: 0.8, RESET: 1.5s, PV_SCALE: [0, 100, L/min]}, links: {IN: FT$(N).OUT, CAS_IN: Mix.$(Name).OUT}}
      FV$(N): {type: AO, mode: Cas, channel: IO.FV$(N), links: {CAS_IN: FC$(N).OUT}}
    simulation:
      points: {IO.FT$(N): Pipes.F$(N), IO.TT$(N): Pipes.T$(N), IO.ZS$(N): Pipes.Closed$(N)}

simulation:
  models:
    Pipes: {source: plant.ffb}
  points: {IO.FT3: Pipes.F3, IO.TT3: Pipes.T3}
