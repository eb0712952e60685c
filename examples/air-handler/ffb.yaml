version: 1
description: A blower that holds its duct pressure, with dampers, and freeze and smoke interlocks
period: 100ms

devices:
  VSD:
    protocol: modbus
    url: rtu:///dev/ttyUSB0
    unit: 1
    poll: 200ms
    profile: abb-acs580            # the make; `ffb profile` lists the others
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    poll: 200ms
    points:
      PT1:      {table: input, address: 0, type: int16, scale: 0.1, units: Pa, bad: -32768}
      TSL_OK:   {table: discrete, address: 0}   # both switches open on danger, so a broken wire trips too
      YS1_OK:   {table: discrete, address: 1}
      YD1_OPEN: {table: discrete, address: 2}
      YD2_OPEN: {table: discrete, address: 3}
      YD1:      {table: coil, address: 0, access: readwrite, safe: 0}
      YD2:      {table: coil, address: 1, access: readwrite, safe: 0}
    links: {YD1: Guard.Inlet, YD2: Guard.Outlet}

blocks:
  DuctPT: {type: AI, channel: IO.PT1, params: {OUT_SCALE: [0, 1000, Pa], HI_LIM: 650}}
  DuctPC:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 1000, Pa], OUT_SCALE: [0, 100, "%"], SP: 300, GAIN: 0.5, RESET: 4s}
    links: {IN: DuctPT.OUT}
  Fan:
    type: Drive
    channel: VSD
    mode: Cas
    params: {SP_LO_LIM: 20, START_SP: 30}
    links: {CAS_IN: DuctPC.OUT, ESTOP_OK: Guard.PathClear}
  Unit:
    source: unit.ffb
    links: {Tripped: Guard.Tripped, PathClear: Guard.PathClear}
  Guard:
    source: unit.ffb
    links: {Open: Unit.Open, Warm: IO.TSL_OK, NoSmoke: IO.YS1_OK, InletOpen: IO.YD1_OPEN, OutletOpen: IO.YD2_OPEN}

simulation:
  models:
    Duct: {source: duct.ffb, links: {Speed: VSD_SIM.SPEED, OpenInlet: IO.YD1, OpenOutlet: IO.YD2}}
  points:
    IO.PT1: Duct.Pressure
    IO.YD1_OPEN: Duct.InletOpen
    IO.YD2_OPEN: Duct.OutletOpen
    IO.TSL_OK: on
    IO.YS1_OK: on
