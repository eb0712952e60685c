version: 1
templates:
  Producer:
    for: producers.csv
    devices:
      $(Well)_VSD: {protocol: modbus, url: "rtuovertcp://127.0.0.1:$(Line+5100)", unit: $(Unit), poll: 1s, profile: yaskawa-a1000}
      $(Well)_IO:
        protocol: modbus
        url: tcp://127.0.0.1:$(Line+5200)
        unit: $(Unit)
        poll: 1s
        points:
          PT: {table: input, address: 0, type: float32, units: psi}
          SSV:  {table: coil, address: 0, access: readwrite, safe: 0}
          PROD: {table: coil, address: 1, access: readwrite}
          TEST: {table: coil, address: 2, access: readwrite}
          SSV_AT:  {table: input, address: 2, type: uint16, values: &position {0: closed, 1: open, 255: travelling}}
          PROD_AT: {table: input, address: 3, type: uint16, values: *position}
          TEST_AT: {table: input, address: 4, type: uint16, values: *position}
        trips: {SSV: $(Well)_Trips.Close}
    blocks:
      $(Well)_Trips:
        type: Shutdown
        causes: [High, Low]
        effects: [Close]
        params: {START: clear, High: {WHEN: above, LIMIT: 600, DELAY: 2s, TRIPS: Close}, Low: {WHEN: below, LIMIT: 50, DELAY: 2s, TRIPS: Close}}
        links: {High.IN_1: $(Well)_IO.PT, Low.IN_1: $(Well)_IO.PT}
      $(Well):
        source: well.ffb
        block: Test
        tags: {Prod: $(Well)_Prod, Divert: $(Well)_Test}
        links: {Granted: Separator.$(Well).GRANTED, Flowing: $(Well)_Pump.RUNNING}
      $(Well)_SSV:  {type: DC, channel: $(Well)_IO.SSV, params: {TRAVEL_TIME: 20s}, links: {IN_D: $(Well)_IO.SSV_AT, SHUTDOWN_D: $(Well)_Trips.Close}}
      $(Well)_Prod: {type: DC, channel: $(Well)_IO.PROD, params: {TRAVEL_TIME: 20s}, links: {IN_D: $(Well)_IO.PROD_AT}}
      $(Well)_Test: {type: DC, channel: $(Well)_IO.TEST, params: {TRAVEL_TIME: 20s}, links: {IN_D: $(Well)_IO.TEST_AT}}
      $(Well)_Path: {source: well.ffb, block: Path, links: {Safety: $(Well)_SSV.PV_D, Prod: $(Well)_Prod.PV_D, Divert: $(Well)_Test.PV_D}}
      $(Well)_Pump:
        type: Drive
        channel: $(Well)_VSD
        params: {FULL_FREQ: 60, SP: $(Speed), SP_LO_LIM: 60, RUN: forward, AUTO_RESTART: at_start, START_TIME: 20s}
        links: {PERMIT: $(Well)_Path.Open}
    extend:
      Separator: {users: [$(Well)], links: {$(Well).WANT: $(Well).Want}}
    simulation:
      models:
        $(Well)_Model:
          source: plant.ffb
          block: Producer
          params: {Rate: $(Rate), Cut: $(Cut)}
          links: {Speed: $(Well)_VSD_SIM.SPEED, OpenSafety: $(Well)_IO.SSV, OpenProd: $(Well)_IO.PROD, OpenTest: $(Well)_IO.TEST}
      points:
        {$(Well)_IO.PT: $(Well)_Model.Pressure, $(Well)_IO.SSV: on, $(Well)_IO.PROD: on,
         $(Well)_IO.SSV_AT: $(Well)_Model.SafetyAt, $(Well)_IO.PROD_AT: $(Well)_Model.ProdAt, $(Well)_IO.TEST_AT: $(Well)_Model.TestAt}
