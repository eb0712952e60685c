version: 1
period: 100ms
blocks:
  LT: {type: AI, params: {IN: 40, HI_LIM: 80}}
  LC: {type: PID, mode: Auto, params: {GAIN: 1, RESET: 20, SP: 50}, links: {IN: LT.OUT}}
  LV: {type: AO, mode: Cas, links: {CAS_IN: LC.OUT}}
  Fill: {source: fill.ffb}
  Seal: {source: fill.ffb}
