version: 1
description: A cause-and-effect matrix on four gateways, with voting, overrides and heartbeats
period: 200ms

cluster:
  servers: nats://127.0.0.1:4222
  gateways:
    Field:   {runs: [IO, Inlet, Outlet, Pump], allow: {Control: [Inlet.SP_D, Outlet.SP_D]}, links: {RESET_D: Panel.Reset}}
    Logic:   {runs: [ESD, Link, Panel], standby: true, links: {RESET_D: Panel.Reset}}
    Fire:    {runs: [FG], links: {RESET_D: Panel.Reset}}
    Control: {runs: [Plant, Level], links: {RESET_D: Panel.Reset}}

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      PT_A:  {table: input, address: 0, type: float32, units: bar}
      PT_B:  {table: input, address: 2, type: float32, units: bar}
      PT_C:  {table: input, address: 4, type: float32, units: bar}
      LT:    {table: input, address: 6, type: float32, units: "%"}
      HS_OK: {table: discrete, address: 0}
      INLET_OPEN:  {table: discrete, address: 1}
      OUTLET_OPEN: {table: discrete, address: 2}
      INLET:   {table: coil, address: 0, access: readwrite, safe: 0}
      OUTLET:  {table: coil, address: 1, access: readwrite, safe: 0}
      BDV_SHUT: {table: coil, address: 2, access: readwrite, safe: 0}
      PUMP:    {table: coil, address: 3, access: readwrite, safe: 0}
    links: {BDV_SHUT: ESD.Blow_down.OK}
    trips:    # by the matrix, and by this gateway's own watch on the one that holds the matrix
      INLET:    [ESD.Close_inlet, Field.Logic.FAIL_D]
      OUTLET:   [ESD.Close_outlet, Field.Logic.FAIL_D]
      BDV_SHUT: [ESD.Blow_down, Field.Logic.FAIL_D]
      PUMP:     [ESD.Stop_pump, Field.Logic.FAIL_D]
  FG:
    protocol: modbus
    url: tcp://127.0.0.1:5021
    points:
      FIRE: {table: discrete, address: 0}
      BEAT: {table: input, address: 0, type: uint16}
      OUR_BEAT: {table: coil, address: 0, access: write}

blocks:
  Link: {type: Heartbeat, channel: FG.OUR_BEAT, params: {TIMEOUT: 30s}, links: {IN_1: FG.BEAT}}
  ESD: {type: Shutdown, matrix: matrix.csv}
  # SHUTDOWN_D also takes their setpoints to 0, so that a reset opens nothing.
  Inlet:  {type: DC, channel: IO.INLET, links: {ACTIVE_D: IO.INLET_OPEN, SHUTDOWN_D: ESD.Close_inlet}}
  Outlet: {type: DC, channel: IO.OUTLET, links: {ACTIVE_D: IO.OUTLET_OPEN, SHUTDOWN_D: ESD.Close_outlet}}
  Pump:   {type: DO, mode: Cas, channel: IO.PUMP, links: {CAS_IN_D: Level.Pump}}
  Panel:  {source: control.ffb}
  Level:  {source: control.ffb, links: {Level: IO.LT}}
  Plant:  {source: control.ffb, links: {Tripped: ESD.Close_inlet}}

simulation:
  models:
    Vessel: {source: plant.ffb, links: {OpenInlet: IO.INLET, OpenOutlet: IO.OUTLET, ShutBlowdown: IO.BDV_SHUT, Pump: IO.PUMP}}
  points:
    {IO.PT_A: Vessel.Pressure, IO.PT_B: Vessel.Pressure, IO.PT_C: Vessel.Pressure, IO.LT: Vessel.Level, IO.HS_OK: on,
     IO.INLET_OPEN: Vessel.InletOpen, IO.OUTLET_OPEN: Vessel.OutletOpen, FG.FIRE: off, FG.BEAT: Vessel.Beat}
