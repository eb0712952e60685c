# Every key for templates, several files, lists, trips and a matrix. Never edit these files: they are the format's fixture.
version: 1
period: 1s
include: [parts/tanks.yaml]
devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      STOP: {table: discrete, address: 0}
      FEED: {table: coil, address: 0, access: readwrite, safe: 0}
      VENT: {table: coil, address: 1, access: readwrite, safe: 1}
    trips: {FEED: ESD.Close_feed, VENT: ESD.Vent}
blocks:
  ESD: {type: Shutdown, matrix: matrix.csv, params: {START: clear}}
  Pump: {type: Claim}
  Levels: {type: MAI, channel: [IO.A_LEVEL, null, IO.B_LEVEL]}
  Volume: {type: Characterizer, channel: IO.A_LEVEL, params: {CURVE: [[0, 0], [100, 2.5]]}}
containers:
  Tanks: [Volume.OUT]
simulation:
  points: {IO.STOP: on}
