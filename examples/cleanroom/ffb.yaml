version: 1
description: Three make-up air units on one header
period: 1s
include: [unit.yaml]

blocks:
  Master: {type: ControlSelector, params: {SEL_TYPE: first_good}, links: {SEL_1: MAU3_PC.OUT, SEL_2: MAU2_PC.OUT, SEL_3: MAU1_PC.OUT}}
  # All fans get one speed, with no handshake, so that a stopped one does not hold the controllers up.
  Speed: {type: InputSelector, links: {IN_1: Master.OUT}}
  Fans: {source: control.ffb, links: {Runs1: MAU1.Runs, Runs2: MAU2.Runs, Runs3: MAU3.Runs}}
  Pressure: {type: InputSelector, channel: [MAU1_IO.PT, MAU2_IO.PT, MAU3_IO.PT], params: {SELECT_TYPE: middle}}
  PressureAlarm:
    type: AnalogAlarm
    params: {PV_SCALE: [0, 5, inWC], LO_LIM: 1, HI_LIM: 2.5, ENABLE_DELAY: 2m, ON_DELAY: 30s}
    links: {IN: Pressure.OUT, ENABLE_D: Fans.Any}

simulation:
  models:
    Outside: {source: plant.ffb}
    Header: {source: plant.ffb}
