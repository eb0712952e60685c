version: 1
period: 100ms
perod: 1s                                                     ### error: did you mean period?
devices:
  Rack:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      LEVEL: {table: holding, address: 0}
      VALVE: {table: holding, address: 1, access: write}
    links: {LEVEL: LT.OUT}                                    ### error: Rack.LEVEL is read-only
  Other: {protocol: modbuss, url: "tcp://127.0.0.1:1"}        ### error: did you mean modbus?
  Third: {url: "tcp://127.0.0.1:1"}                           ### error: needs a protocol
blocks:
  LT: {type: AI, channel: Rack.LEVL}                          ### error: did you mean LEVEL?
  Quiet: {type: AI, channel: Other.X}
  Deaf: {type: AI, channel: Rack.VALVE}                       ### error: never read
  Rack: {type: AI}                                            ### error: already used
  A.B: {type: AI}                                             ### error: cannot be a tag
  NoType: {mode: Auto}                                        ### error: needs a type or a source
  Typo: {type: PDI}                                           ### error: did you mean PID?
  Slow: {type: AI, period: 250ms}                             ### error: multiple of the project's
  Mode: {type: AI, mode: Cas}                                 ### error: Cas is not permitted
  Gain: {type: PID, params: {GIAN: 2}}                        ### error: did you mean GAIN?
  Comma: {type: PID, params: {GAIN: 2,5}}                     ### error: decimal point
  Word: {type: PID, params: {GAIN: high}}                     ### error: GAIN takes a number
  Flag: {type: PID, params: {CONTROL_OPTS: [direct_actng]}}   ### error: did you mean direct_acting?
  Scale: {type: PID, params: {PV_SCALE: 200}}                 ### error: two ends
  Flat: {type: PID, params: {PV_SCALE: [5, 5]}}               ### error: PV_SCALE
  Fixed: {type: PID, params: {PV: 3}}                         ### error: read-only
  Wide: {type: PID, params: {SP: 500}}                        ### error: cannot write Wide.SP
  Constant: {type: PID, links: {IN: 5}}                       ### error: under params
  Backwards: {type: PID, links: {OUT: LT.OUT}}                ### error: takes no link
  Model: {type: PID, links: {IN: Pot.Level}}                  ### error: is a plant model
  Channel: {type: PID, channel: Rack.LEVEL}                   ### error: has no channel
  V1: {type: AO, channel: Rack.VALVE}
  V2: {type: AO, channel: Rack.VALVE}                         ### error: already fed by V1.OUT
  Absent: {source: absent.ffb}                                ### error: absent.ffb
  Which: {source: two.ffb}                                    ### error: holds several blocks
  Pick: {source: two.ffb, block: Pto}                         ### error: did you mean Pot?
simulation:
  models:
    Pot: {source: two.ffb}
    LT: {source: two.ffb, block: Pot}                         ### error: already used
  points:
    Rack.LEVEL: Pot.Levl                                      ### error: did you mean Level?
    Rack.VALVE: Pot.Level                                     ### error: never read
    LT.OUT: 3                                                 ### error: cannot be simulated
