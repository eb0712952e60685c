version: 1
description: A PID with an autotuner, an adaptive gain and feed-forward
period: 500ms

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      FLOW:   {table: input, address: 0, type: float32, units: m³/h}
      INLET:  {table: input, address: 2, type: float32, units: °C}
      OUTLET: {table: input, address: 4, type: float32, units: °C}
      STEAM:  {address: 0, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}

blocks:
  FT:    {type: AI, channel: IO.FLOW, params: {OUT_SCALE: [0, 40, m³/h]}}
  TTIn:  {type: AI, channel: IO.INLET, params: {OUT_SCALE: [0, 120, °C]}}
  TT:    {type: AI, channel: IO.OUTLET, params: {OUT_SCALE: [0, 120, °C], HI_LIM: 85}}
  Tuner: {type: Autotuner, channel: TC, params: {STEP: 8, RULE: tyreus_luyben_pid}}
  Adapt: {source: adapt.ffb, links: {Flow: FT.OUT, Inlet: TTIn.OUT, Testing: Tuner.LOOP.TRK_IN_D}}
  Ahead: {type: LeadLag, params: {LEAD_TIME: 25s, LAG_TIME: 8s}, links: {IN: Adapt.Steam}}
  TC:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 120, °C], SP: 60, GAIN: 0.3, RESET: 120s, CONTROL_OPTS: track_enable}
    links: {IN: TT.OUT, FF_VAL: Ahead.OUT, GAIN_IN: Tuner.GAIN_OUT, RESET_IN: Tuner.RESET_OUT, RATE_IN: Tuner.RATE_OUT, REL_GAIN_IN: Adapt.Gain}
  TV: {type: AO, mode: Cas, channel: IO.STEAM, links: {CAS_IN: TC.OUT}}

simulation:
  models:
    Exchanger: {source: plant.ffb, links: {Valve: IO.STEAM}}
  points: {IO.FLOW: Exchanger.Flow, IO.INLET: Exchanger.Inlet, IO.OUTLET: Exchanger.Outlet, IO.STEAM: 40}
