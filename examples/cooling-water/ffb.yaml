version: 1
description: Redundant pumps and exchangers with standby controllers
period: 500ms
include: [pumps.yaml, exchangers.yaml]

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      LT100:   {table: input, address: 0, type: float32, units: ft}
      LSHH_OK: {table: discrete, address: 0}
      LSLL_OK: {table: discrete, address: 1}
      LV_HOA:  {table: input, address: 2, type: uint16, values: {0: auto, 1: "off", 2: hand}}
      LV100:   {table: coil, address: 0, access: readwrite, safe: 0}

blocks:
  LT100: {type: AI, channel: IO.LT100, params: {OUT_SCALE: [0, 8, ft]}}
  LC100: {source: control.ffb, links: {Level: LT100.OUT, HighOK: IO.LSHH_OK, LowOK: IO.LSLL_OK, Station: IO.LV_HOA}}
  LV100: {type: DO, mode: Cas, channel: IO.LV100, links: {CAS_IN_D: LC100.Open}}

simulation:
  models:
    Loop: {source: plant.ffb, links: {Makeup: IO.LV100}}
  points: {IO.LT100: Loop.Level, IO.LSHH_OK: Loop.HighOK, IO.LSLL_OK: Loop.LowOK, IO.LV_HOA: 0}
