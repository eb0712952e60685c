version: 1
description: Two sump pumps that take turns, on three level switches
period: 500ms

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      ZS1: {table: discrete, address: 0}   # closed at very high
      ZS2: {table: discrete, address: 1}   # closed at high
      ZS3: {table: discrete, address: 2}   # open below low
      RUN1: {table: discrete, address: 3}
      RUN2: {table: discrete, address: 4}
      YD1: {table: coil, address: 0, access: readwrite, safe: 0}
      YD2: {table: coil, address: 1, access: readwrite, safe: 0}

blocks:
  Level: {source: level.ffb, links: {VeryHigh: IO.ZS1, High: IO.ZS2, AboveLow: IO.ZS3}}
  Pumps: {type: Rotation, links: {DEMAND: Level.Demand, FAIL_D1: P1.FAIL, FAIL_D2: P2.FAIL}}
  P1: {type: DC, mode: Cas, channel: IO.YD1, params: &starter {TRAVEL_TIME: 3s, DEVICE_OPTS: passive_on_failure}, links: {CAS_IN_D: Pumps.OUT_D1, ACTIVE_D: IO.RUN1}}
  P2: {type: DC, mode: Cas, channel: IO.YD2, params: *starter, links: {CAS_IN_D: Pumps.OUT_D2, ACTIVE_D: IO.RUN2}}

simulation:
  models:
    Sump: {source: plant.ffb, links: {Coil1: IO.YD1, Coil2: IO.YD2}}
  points: {IO.ZS1: Sump.VeryHigh, IO.ZS2: Sump.High, IO.ZS3: Sump.AboveLow, IO.RUN1: Sump.Runs1, IO.RUN2: Sump.Runs2}
