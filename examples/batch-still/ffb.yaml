version: 1
description: A unit supervisor over five equipment modules, with hold and resume
period: 1s

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      TTA: {table: input, address: 0, type: float32, units: °C}      # at the top
      TTE: {table: input, address: 2, type: float32, units: °C}      # at the foot
      TTF: {table: input, address: 4, type: float32, units: °C}      # water in
      TT1: {table: input, address: 6, type: float32, units: °C}      # water out
      TT2: {table: input, address: 8, type: float32, units: °C}      # the pot
      PT1: {table: input, address: 10, type: float32, units: kPa}
      PT2: {table: input, address: 12, type: float32, units: kPa}
      WT:  {table: input, address: 14, type: float32, units: "%"}
      FT1: {table: input, address: 16, type: float32, units: "%"}
      FT2: {table: input, address: 18, type: float32, units: "%"}
      LSH: {table: discrete, address: 0}
      YD8_RUNS: {table: discrete, address: 1}
      YD8: {table: coil, address: 8, access: readwrite, safe: 0}
      FV1: {address: 0, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 100}
      FV2: {address: 1, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      YD4: {address: 2, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}

blocks:
  In: {type: MAI, channel: [IO.TTA, IO.TTE, IO.TTF, IO.TT1, IO.TT2, IO.PT1, IO.PT2, IO.WT]}
  Unit:
    source: unit.ffb
    links: {Top: In.OUT_1, Temp: In.OUT_5, Weight: In.OUT_8}
  Watch: {source: unit.ffb, links: {Full: IO.LSH, Pressure: In.OUT_7, Water: FT1.OUT, Temp: In.OUT_5, Heating: Unit.PotCommand}}
  Batch: {source: unit.ffb, links: {Interrupt: Watch.Interrupt}}

  Charge: {source: modules.ffb, links: {Command: Unit.ChargeCommand, Held: Batch.Held}}
  Feeds:
    type: ValveSelector
    mode: Cas
    channel: [IO.YD1, IO.YD2, IO.YD3, IO.YD9]
    params: {CLOSE_FIRST: on}
    links: {CAS_IN_D: Charge.Valve}
  Receivers: {type: ValveSelector, mode: Cas, channel: [IO.YD5, IO.YD6, IO.YD7], params: {N_STATES: 4}, links: {CAS_IN_D: Unit.Cut}}

  Head: {source: modules.ffb, links: {Command: Unit.HeadCommand, WaterIn: In.OUT_3, WaterOut: In.OUT_4}}
  TC1:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 50, K], SP: 15, GAIN: 0.4, RESET: 30s, CONTROL_OPTS: [direct_acting, track_enable]}
    links: {IN: Head.Warming, TRK_IN_D: Head.Fixed, TRK_VAL: Head.Flow}
  FT1: {type: AI, channel: IO.FT1}
  FC1: {type: PID, mode: Cas, params: {GAIN: 0.5, RESET: 3s}, links: {IN: FT1.OUT, CAS_IN: TC1.OUT}}
  FV1: {type: AO, mode: Cas, channel: IO.FV1, links: {CAS_IN: FC1.OUT}}

  Pot: {source: modules.ffb, links: {Command: Unit.PotCommand, Held: Batch.Held, Top: In.OUT_6, Foot: In.OUT_7}}
  YD8: {type: DC, mode: Cas, channel: IO.YD8, params: {TRAVEL_TIME: 5s}, links: {CAS_IN_D: Pot.Stir, ACTIVE_D: IO.YD8_RUNS}}
  PDC:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 10, kPa], SP: 2.5, GAIN: 0.4, RESET: 30s, OUT_HI_LIM: 70, CONTROL_OPTS: track_enable}
    links: {IN: Pot.Drop, TRK_IN_D: Pot.Fixed, TRK_VAL: Pot.Steam}
  FT2: {type: AI, channel: IO.FT2}
  FC2:
    type: PID
    mode: Cas
    params: {GAIN: 0.5, RESET: 3s, TRK_VAL: 0, CONTROL_OPTS: [track_enable, track_in_man]}
    links: {IN: FT2.OUT, CAS_IN: PDC.OUT, TRK_IN_D: Pot.Shut}
  FV2: {type: AO, mode: Cas, channel: IO.FV2, links: {CAS_IN: FC2.OUT}}

  Reflux: {source: modules.ffb, links: {Command: Unit.RefluxCommand, Held: Batch.Held}}
  TCA:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 200, °C], SP: 101, GAIN: 4, RESET: 40s, OUT_HI_LIM: 40, CONTROL_OPTS: track_enable}
    links: {IN: In.OUT_1, TRK_IN_D: Reflux.Fixed, TRK_VAL: Reflux.TakeOff}
  YD4: {type: AO, mode: Cas, channel: IO.YD4, description: The part of the condensate that is taken off, links: {CAS_IN: TCA.OUT}}

templates:
  Valve:
    for:
      - {N: 1, Of: Feeds, Place: 1}
      - {N: 2, Of: Feeds, Place: 2}
      - {N: 3, Of: Feeds, Place: 3}
      - {N: 9, Of: Feeds, Place: 4}
      - {N: 5, Of: Receivers, Place: 1}
      - {N: 6, Of: Receivers, Place: 2}
      - {N: 7, Of: Receivers, Place: 3}
    extend:
      IO:
        points:
          YD$(N):        {table: coil, address: $(N), access: readwrite, safe: 0}
          YD$(N)_CLOSED: {table: discrete, address: $(N+10)}
          YD$(N)_OPEN:   {table: discrete, address: $(N+20)}
      $(Of): {links: {CLOSED_D$(Place): IO.YD$(N)_CLOSED, OPEN_D$(Place): IO.YD$(N)_OPEN}}
      Still: {links: {V$(N): YD$(N)_Body.Position}}
    simulation:
      models:
        YD$(N)_Body: {source: plant.ffb, block: Valve, links: {Coil: IO.YD$(N)}}
      points: {IO.YD$(N)_CLOSED: YD$(N)_Body.Closed, IO.YD$(N)_OPEN: YD$(N)_Body.Open}

simulation:
  models:
    Still: {source: plant.ffb, links: {WaterValve: IO.FV1, SteamValve: IO.FV2, TakeOff: IO.YD4}}
  points:
    {IO.TTA: Still.Top, IO.TTE: Still.Temp, IO.TTF: 15, IO.TT1: Still.WaterOut, IO.TT2: Still.Temp, IO.PT1: Still.TopPressure, IO.PT2: Still.Pressure,
     IO.WT: Still.Level, IO.FT1: Still.Water, IO.FT2: Still.Steam, IO.LSH: Still.Full, IO.YD8_RUNS: IO.YD8}
