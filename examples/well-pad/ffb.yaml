version: 1
description: 64 wells from two templates, and a test separator that they share
period: 2s
include: [producer.yaml, injector.yaml]

devices:
  SEP:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      LIQUID: {table: input, address: 0, type: float32, units: bbl/d}
      CUT:    {table: input, address: 2, type: float32, units: "%"}
      GAS:    {table: input, address: 4, type: float32, units: Mscf/d}

blocks:
  Separator: {type: Claim, params: {MAX_TIME: 4h10m}}
  Pad: {source: well.ffb, links: {Liquid: SEP.LIQUID, Cut: SEP.CUT}}
  OilTotal:   {type: Integrator, params: {TIME_UNIT: 1d}, links: {IN: Pad.Oil}}
  WaterTotal: {type: Integrator, params: {TIME_UNIT: 1d}, links: {IN: Pad.Water}}
  GasTotal:   {type: Integrator, params: {TIME_UNIT: 1d}, links: {IN: SEP.GAS}}

simulation:
  models:
    Vessel: {source: plant.ffb}
  points: {SEP.LIQUID: Vessel.Liquid, SEP.CUT: Vessel.Cut, SEP.GAS: Vessel.Gas}
