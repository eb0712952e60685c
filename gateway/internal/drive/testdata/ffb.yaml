version: 1
devices:
  VSD: {protocol: modbus, url: "tcp://127.0.0.1:5020", profile: MAKE}
blocks:
  PC:  {type: PID, mode: Auto, params: {SP: 60, GAIN: 0.3, RESET: 2s}, links: {IN: Fan.PV}}
  Fan: {type: Drive, channel: VSD, params: {REVERSIBLE: on, SP_HI_LIM: 90}, links: {CAS_IN: PC.OUT}}
