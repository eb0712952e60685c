version: 1
templates:
  Unit:
    for:
      - {U: MAU1, N: 1, Next: MAU2, Last: MAU3}
      - {U: MAU2, N: 2, Next: MAU3, Last: MAU1}
      - {U: MAU3, N: 3, Next: MAU1, Last: MAU2}
    devices:
      $(U)_VSD: {protocol: modbus, url: "tcp://127.0.0.1:503$(N)", profile: danfoss-fc}
      $(U)_IO:
        protocol: modbus
        url: tcp://127.0.0.1:502$(N)
        points:
          TIT1: {table: input, address: 0, type: float32, units: °C}       # outside
          AIT1: {table: input, address: 2, type: float32, units: °C}
          TT3:  {table: input, address: 4, type: float32, units: °C}       # after the preheat
          TT2:  {table: input, address: 6, type: float32, units: °C}       # supply
          AIT2: {table: input, address: 8, type: float32, units: °C}
          FIT1: {table: input, address: 10, type: float32, units: kg/s}
          PT:   {table: input, address: 12, type: float32, units: inWC}
          TSL1A: {table: discrete, address: 0}                             # the six trip switches open on danger
          TSL1B: {table: discrete, address: 1}
          TSL1C: {table: discrete, address: 2}
          TSL1D: {table: discrete, address: 3}
          YS1:   {table: discrete, address: 4}
          PS1:   {table: discrete, address: 5}
          ZSO1:  {table: discrete, address: 6}
          ZSO2:  {table: discrete, address: 7}
          IS1:   {table: discrete, address: 8}
          P1_AUTO: {table: discrete, address: 9}
          FAN_HOA: {table: input, address: 14, type: uint16, values: {0: auto, 1: "off", 2: hand}}
          YD1: {table: coil, address: 0, access: readwrite, safe: 0}
          YD2: {table: coil, address: 1, access: readwrite, safe: 0}
          P1:  {table: coil, address: 2, access: readwrite}
          TCV3:  {address: 0, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 100}
          TCV2A: {address: 1, type: int16, scale: 0.01, units: "%", access: readwrite}
          TCV2B: {address: 2, type: int16, scale: 0.01, units: "%", access: readwrite}
          ACV1:  {address: 3, type: int16, scale: 0.01, units: g/s, access: readwrite, safe: 0}
        trips: {TCV3: $(U)_Trips.Frost}

    blocks:
      $(U)_Trips:
        type: Shutdown
        causes: [Freezestat, Smoke, Static]
        effects: [Fan, Frost]
        params:
          START: clear
          Freezestat: {WHEN: "off", DELAY: 2s, TRIPS: Fan, HOLDS: Frost}
          Smoke:      {WHEN: "off", DELAY: 2s, TRIPS: Fan}
          Static:     {WHEN: "off", DELAY: 2s, TRIPS: Fan}
        links:
          {Freezestat.IN_1: $(U)_IO.TSL1A, Freezestat.IN_2: $(U)_IO.TSL1B, Freezestat.IN_3: $(U)_IO.TSL1C, Freezestat.IN_4: $(U)_IO.TSL1D,
           Smoke.IN_1: $(U)_IO.YS1, Static.IN_1: $(U)_IO.PS1}
      $(U)_Temp: {type: InputSelector, channel: [$(U)_IO.TIT1, $(Next)_IO.TIT1, $(Last)_IO.TIT1], params: {BLOCK_PRI: 7}}
      $(U)_Dew:  {type: InputSelector, channel: [$(U)_IO.AIT1, $(Next)_IO.AIT1, $(Last)_IO.AIT1], params: {BLOCK_PRI: 7}}
      $(U)_In:   {type: MAI, channel: [$(U)_IO.TT3, $(U)_IO.TT2, $(U)_IO.AIT2, $(U)_IO.FIT1, $(U)_IO.PT], params: {BLOCK_PRI: 7}}
      $(U):
        source: control.ffb
        block: Unit
        tags: {Fan: $(U)_Fan, Inlet: $(U)_YD1, Outlet: $(U)_YD2}
        links:
          {Temp: $(U)_Temp.OUT, Dew: $(U)_Dew.OUT, Flow: $(U)_In.OUT_4, Tripped: $(U)_Trips.Fan, Frost: $(U)_Trips.Frost,
           Station: $(U)_IO.FAN_HOA, PumpInAuto: $(U)_IO.P1_AUTO}

      $(U)_YD1: {type: DC, mode: Cas, channel: $(U)_IO.YD1, params: {TRAVEL_TIME: 20s}, links: {CAS_IN_D: $(U).Open, ACTIVE_D: $(U)_IO.ZSO1, SHUTDOWN_D: $(U)_Trips.Fan}}
      $(U)_YD2: {type: DC, mode: Cas, channel: $(U)_IO.YD2, params: {TRAVEL_TIME: 20s}, links: {CAS_IN_D: $(U).Open, ACTIVE_D: $(U)_IO.ZSO2, SHUTDOWN_D: $(U)_Trips.Fan}}
      $(U)_Fan:
        type: Drive
        mode: Cas
        channel: $(U)_VSD
        params: {SP_LO_LIM: 20, AUTO_RESTART: [at_start, after_outage]}
        links: {CAS_IN: Speed.OUT, RUN: $(U).Run, HOA: $(U)_IO.FAN_HOA, ESTOP_OK: $(U)_Trips.Fan.OK}
      $(U)_PC:
        type: PID
        mode: Auto
        params: {PV_SCALE: [0, 5, inWC], SP: 1.5, GAIN: 0.4, RESET: 6s, OUT_LO_LIM: 20, CONTROL_OPTS: track_enable, STATUS_OPTS: ifs_if_bad_in, TRK_VAL: 30}
        links: {IN: $(U)_In.OUT_5, TRK_IN_D: Fans.None}

      $(U)_P1: {type: DC, mode: Cas, channel: $(U)_IO.P1, params: {TRAVEL_TIME: 5s}, links: {CAS_IN_D: $(U).Pump, ACTIVE_D: $(U)_IO.IS1}}
      $(U)_TC3:
        type: PID
        mode: Auto
        params: {PV_SCALE: [-30, 50, °C], SP: 10, GAIN: 1.5, RESET: 40s, CONTROL_OPTS: track_enable, TRK_VAL: 0}
        links: {IN: $(U)_In.OUT_1, TRK_IN_D: $(U).NoPreheat}
      $(U)_TCV3: {type: AO, mode: Cas, channel: $(U)_IO.TCV3, links: {CAS_IN: $(U)_TC3.OUT}}

      $(U)_AC1:
        type: PID
        mode: Auto
        params: {PV_SCALE: [-30, 50, °C], OUT_SCALE: [0.5, 1.5, ""], SP: 5, GAIN: 4, RESET: 3m, CONTROL_OPTS: track_enable, TRK_VAL: 1}
        links: {IN: $(U)_In.OUT_3, TRK_IN_D: $(U).NoSteam}
      $(U)_Steam: {type: Ratio, mode: Cas, params: {PV_SCALE: [0.5, 1.5, ""], SP: 1, OUT_SCALE: [0, 100, g/s]}, links: {IN_1: $(U).Steam, CAS_IN: $(U)_AC1.OUT}}
      $(U)_ACV1: {type: AO, mode: Cas, channel: $(U)_IO.ACV1, params: {PV_SCALE: [0, 100, g/s]}, links: {CAS_IN: $(U)_Steam.OUT}}

      $(U)_AC2:
        type: PID
        mode: Auto
        params: {PV_SCALE: [-30, 50, °C], SP: 5, GAIN: 2, RESET: 3m, CONTROL_OPTS: [direct_acting, track_enable], TRK_VAL: 0}
        links: {IN: $(U)_In.OUT_3, TRK_IN_D: $(U).NoDrying}
      $(U)_TC2:
        type: PID
        mode: Auto
        params: {PV_SCALE: [-30, 50, °C], SP: 14.5, GAIN: 1.5, RESET: 40s, CONTROL_OPTS: [direct_acting, track_enable], TRK_VAL: 0}
        links: {IN: $(U)_In.OUT_2, TRK_IN_D: $(U).NoCooling}
      $(U)_Cool: {type: ControlSelector, params: {SEL_TYPE: high}, links: {SEL_1: $(U)_AC2.OUT, SEL_2: $(U)_TC2.OUT}}
      $(U)_Stages: {type: Splitter, params: {CURVE_1: "0 0, 10 15, 55 15, 100 100", CURVE_2: "10 0, 55 100"}, links: {CAS_IN: $(U)_Cool.OUT}}
      $(U)_TCV2B: {type: AO, mode: Cas, channel: $(U)_IO.TCV2B, links: {CAS_IN: $(U)_Stages.OUT_1}}
      $(U)_TCV2A: {type: AO, mode: Cas, channel: $(U)_IO.TCV2A, links: {CAS_IN: $(U)_Stages.OUT_2}}

      $(U)_TAL3: {type: AnalogAlarm, params: {LO_LIM: 4, ENABLE_DELAY: 5m, ON_DELAY: 1m}, links: {IN: $(U)_In.OUT_1, ENABLE_D: $(U).Runs}}
      $(U)_TAH2: {type: AnalogAlarm, params: {HI_LIM: 18, ENABLE_DELAY: 15m, ON_DELAY: 5m}, links: {IN: $(U)_In.OUT_2, ENABLE_D: $(U).Runs}}
      $(U)_AA2:  {type: AnalogAlarm, params: {LO_LIM: 2, HI_LIM: 8, ENABLE_DELAY: 20m, ON_DELAY: 10m}, links: {IN: $(U)_In.OUT_3, ENABLE_D: $(U).Runs}}

    extend:
      Header: {links: {Push$(N): $(U)_Air.Push}}
    simulation:
      models:
        $(U)_Air:
          source: plant.ffb
          block: Air
          links:
            {Speed: $(U)_VSD_SIM.SPEED, OpenInlet: $(U)_IO.YD1, OpenOutlet: $(U)_IO.YD2, Pump: $(U)_IO.P1,
             Heat: $(U)_IO.TCV3, Water: $(U)_IO.TCV2A, Brine: $(U)_IO.TCV2B, Steam: $(U)_IO.ACV1}
      points:
        {$(U)_IO.TIT1: Outside.Temp, $(U)_IO.AIT1: Outside.Dew, $(U)_IO.PT: Header.Pressure, $(U)_IO.FIT1: $(U)_Air.Flow,
         $(U)_IO.TT3: $(U)_Air.Preheated, $(U)_IO.TT2: $(U)_Air.Temp, $(U)_IO.AIT2: $(U)_Air.SensedDew,
         $(U)_IO.ZSO1: $(U)_Air.InletOpen, $(U)_IO.ZSO2: $(U)_Air.OutletOpen, $(U)_IO.IS1: $(U)_IO.P1, $(U)_IO.P1_AUTO: on, $(U)_IO.FAN_HOA: 0,
         $(U)_IO.TSL1A: $(U)_Air.Warm, $(U)_IO.TSL1B: on, $(U)_IO.TSL1C: on, $(U)_IO.TSL1D: on, $(U)_IO.YS1: on, $(U)_IO.PS1: $(U)_Air.StaticOK}
