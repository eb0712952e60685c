version: 1
description: Two tanks under level control, across HART, Modbus RTU and OPC UA
period: 100ms

devices:
  LT1:
    protocol: hart
    url: serial:///dev/ttyUSB1
    points:
      PV: {units: m}                 # in any other unit it is Bad
  PLC:                               # passes the words of pump 1's drive through, and copies Beat to Echo
    protocol: opcua
    url: opc.tcp://127.0.0.1:4840
    security: none                   # for the emulator; leave it out for a real PLC
    poll: 200ms
    profile: abb-acs580
    points:
      CONTROL:   {node: "nsu=urn:plc;s=Pump1.Control", type: uint16, access: write}
      REFERENCE: {node: "nsu=urn:plc;s=Pump1.Reference", type: int16, scale: 0.005, units: "%", access: readwrite}
      STATUS:    {node: "nsu=urn:plc;s=Pump1.Status", type: uint16}
      SPEED:     {node: "nsu=urn:plc;s=Pump1.Speed", type: int16, scale: 0.005, units: "%"}
      BEAT:      {node: /Link/Beat, type: bool, access: write}
      ECHO:      {node: /Link/Echo, type: bool}
    links: {BEAT: Link.OUT_D}
  VSD2:
    protocol: modbus
    url: rtu:///dev/ttyUSB0
    unit: 1
    poll: 200ms
    profile: danfoss-fc
  IO:
    protocol: modbus
    url: rtu:///dev/ttyUSB0
    unit: 2
    poll: 200ms
    points:
      LT2:     {table: input, address: 0, type: int16, scale: 0.001, units: m, bad: -32768}
      LSH1_OK: {table: discrete, address: 0}   # each switch opens on danger, so a broken wire trips too
      LSH2_OK: {table: discrete, address: 1}
      LSL2_OK: {table: discrete, address: 2}

blocks:
  Level1: {type: AI, channel: LT1.PV, params: {OUT_SCALE: [0, 2, m], HI_LIM: 1.6}}
  Level2: {type: AI, channel: IO.LT2, params: {OUT_SCALE: [0, 2, m], HI_LIM: 1.6}}
  LC1:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 2, m], SP: 1, GAIN: 4, RESET: 40s}
    links: {IN: Level1.OUT}
  LC2:
    type: PID
    mode: Auto
    params: {PV_SCALE: [0, 2, m], SP: 1, GAIN: 4, RESET: 40s, CONTROL_OPTS: direct_acting}
    links: {IN: Level2.OUT}
  Link: {type: Watchdog, params: {TIMEOUT: 5s}, links: {IN_D: PLC.ECHO}}
  Guard:
    source: tanks.ffb
    links: {Room1: IO.LSH1_OK, Room2: IO.LSH2_OK, Wet2: IO.LSL2_OK, Level1: Level1.OUT, Level2: Level2.OUT}
  Pump1:
    type: Drive
    channel: PLC
    mode: Cas
    params: {SP_LO_LIM: 10, START_SP: 40}
    links: {CAS_IN: LC1.OUT, PERMIT: Guard.MayFill, ESTOP_OK: Link.OK_D}
  Pump2:
    type: Drive
    channel: VSD2
    mode: Cas
    params: {SP_LO_LIM: 10, START_SP: 40}
    links: {CAS_IN: LC2.OUT, PERMIT: Guard.MayDrain}
  Transfer:
    source: tanks.ffb
    links: {LinkOK: Link.OK_D, MayFill: Guard.MayFill, MayDrain: Guard.MayDrain, Level2: Level2.OUT}

simulation:
  models:
    Tanks: {source: plant.ffb, links: {Speed1: PLC_SIM.SPEED, Speed2: VSD2_SIM.SPEED}}
    Program: {source: plant.ffb, links: {Beat: PLC.BEAT}}
  points:
    LT1.PV: Tanks.Level1
    LT1.PERCENT: {from: Tanks.Level1, scale: 50}
    LT1.CURRENT: {from: Tanks.Level1, scale: 8, bias: 4}
    LT1.RANGE_LOW: 0
    LT1.RANGE_HIGH: 2
    LT1.TAG: LT1
    IO.LT2: Tanks.Level2
    IO.LSH1_OK: Tanks.Room1
    IO.LSH2_OK: Tanks.Room2
    IO.LSL2_OK: Tanks.Wet2
    PLC.ECHO: Program.Echo
