version: 1
extend:
  IO:
    points:
      PIT100: {table: input, address: 4, type: float32, units: psi}
      PIT101: {table: input, address: 6, type: float32, units: psi}

blocks:
  PIT100: {type: AI, channel: IO.PIT100, params: {OUT_SCALE: [0, 100, psi]}}
  PIT101: {type: AI, channel: IO.PIT101, params: {OUT_SCALE: [0, 100, psi]}}
  PC100: {type: PID, mode: Auto, params: {SP: 60, GAIN: 0.4, RESET: 4s, STATUS_OPTS: ifs_if_bad_in}, links: {IN: PIT100.OUT}}
  PC101: {type: PID, mode: Auto, params: {GAIN: 0.4, RESET: 4s, STATUS_OPTS: ifs_if_bad_in, CONTROL_OPTS: sp_pv_track_in_lo_or_iman}, links: {IN: PIT101.OUT}}
  PX100: {type: ControlSelector, params: {SEL_TYPE: first_good}, links: {SEL_1: PC100.OUT, SEL_2: PC101.OUT}}
  # All pumps get one speed, with no handshake, so that a stopped one does not hold the controllers up.
  Speed: {type: InputSelector, links: {IN_1: PX100.OUT}}
  Duty: {source: control.ffb, links: {Speed: Speed.OUT, Failed: Pumps.SUSPENDED_D}}
  Pumps: {type: Rotation, params: {N_UNITS: 3, ROTATE: timed, ROTATE_TIME: 7d, OVERLAP_TIME: 20s}, links: {DEMAND: Duty.Demand}}

templates:
  Pump:
    for: [{N: 1, Tag: P100A}, {N: 2, Tag: P100B}, {N: 3, Tag: P100C}]
    devices:
      $(Tag)_VSD: {protocol: modbus, url: "tcp://127.0.0.1:503$(N)", profile: yaskawa-a1000}
    blocks:
      $(Tag):
        type: Drive
        mode: Cas
        channel: $(Tag)_VSD
        params: {FULL_FREQ: 60, AUTO_RESTART: at_start}
        links: {CAS_IN: Speed.OUT, RUN: Pumps.OUT_D$(N), HOA: IO.$(Tag)_HOA}
      $(Tag)_Station: {source: control.ffb, block: Station, links: {Position: IO.$(Tag)_HOA}}
    extend:
      IO: {points: {$(Tag)_HOA: {table: input, address: $(N+20), type: uint16, values: {0: auto, 1: "off", 2: hand}}}}
      Pumps: {links: {FAIL_D$(N): $(Tag).FAULTED, AVAIL_D$(N): $(Tag)_Station.InAuto}}
      Loop: {links: {Speed$(N): $(Tag)_VSD_SIM.SPEED}}
    containers:
      $(Tag)_Monitor: [$(Tag).FREQUENCY, $(Tag).VOLTAGE, $(Tag).CURRENT, $(Tag).RUNNING, $(Tag).FAULTED, $(Tag).FAULT_CODE, $(Tag).FAULT_1, $(Tag).FAULT_2, $(Tag).FAULT_3, $(Tag).FAULT_4, $(Tag).HOA]
    simulation:
      models:
        $(Tag)_VSD_SIM: {links: {KEYPAD_STOP: Loop.Dry, NO_START: Loop.Dry}}
      points: {IO.$(Tag)_HOA: 0}

simulation:
  points: {IO.PIT100: Loop.Pressure, IO.PIT101: Loop.FarPressure}
