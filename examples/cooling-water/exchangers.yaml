version: 1
extend:
  IO: {points: {TIT100: {table: input, address: 8, type: float32, units: °F}}}

blocks:
  TIT100: {type: AI, channel: IO.TIT100, params: {OUT_SCALE: [0, 100, °F]}}
  TC100: {type: PID, mode: Auto, params: {SP: 65, GAIN: 3, RESET: 30s, CONTROL_OPTS: direct_acting, STATUS_OPTS: ifs_if_bad_in}, links: {IN: TIT100.OUT}}
  Both: {type: Splitter, params: {CURVE_1: &equal [[0, 0], [100, 100]], CURVE_2: *equal}, links: {CAS_IN: TC100.OUT}}

templates:
  Exchanger:
    for: [{N: 1, X: A, At: 10}, {N: 2, X: B, At: 12}]
    extend:
      IO:
        points:
          TIT100$(X): {table: input, address: $(At), type: float32, units: °F}
          TV100$(X):  {address: $(N), type: int16, scale: 0.01, units: "%", access: readwrite}
      Loop: {links: {Valve$(N): IO.TV100$(X)}}
    blocks:
      TIT100$(X): {type: AI, channel: IO.TIT100$(X), params: {OUT_SCALE: [0, 100, °F]}}
      TC100$(X):
        type: PID
        mode: Auto
        params: {GAIN: 3, RESET: 30s, CONTROL_OPTS: [direct_acting, sp_pv_track_in_lo_or_iman], STATUS_OPTS: ifs_if_bad_in}
        links: {IN: TIT100$(X).OUT}
      TS100$(X): {type: ControlSelector, params: {SEL_TYPE: first_good}, links: {SEL_1: Both.OUT_$(N), SEL_2: TC100$(X).OUT}}
      TV100$(X): {type: AO, mode: Cas, channel: IO.TV100$(X), links: {CAS_IN: TS100$(X).OUT}}
    simulation:
      points: {IO.TIT100$(X): Loop.Temp$(N), IO.TV100$(X): 30}

simulation:
  points: {IO.TIT100: Loop.Temp}
