version: 1
description: Four block valves with limit switches, from one template
period: 200ms

devices:
  IO: {protocol: modbus, url: "tcp://127.0.0.1:5020"}

blocks:
  Host: {source: host.ffb, links: {Water: XV1.PV_D, Solvent: XV2.PV_D}}

containers:
  Skid: [Host.Shutdown]

templates:
  Valve:
    for: valves.csv
    defaults: {Permit: Host.Always}
    extend:
      IO:
        points:
          $(Tag):        {address: $(At), type: uint16, access: readwrite, safe: 0}
          $(Tag)_CLOSED: {table: discrete, address: $(At)}
          $(Tag)_OPEN:   {table: discrete, address: $(At+1)}
          $(Tag)_OPEN2:  {table: discrete, address: $(At+2)}
      Skid: [$(Tag).ST_REV, $(Tag).MODE_BLK, $(Tag).BLOCK_ERR, $(Tag).PV_D, $(Tag).SP_D, $(Tag).RCAS_OUT_D, $(Tag).OUT_D, $(Tag).SHUTDOWN_D, $(Tag).DC_STATE, $(Tag).FAIL]
    blocks:
      $(Tag):
        type: DC
        description: $(Service)
        channel: IO.$(Tag)
        params: {N_STATES: $(States), TRAVEL_TIME: $(Travel+8), TRIP_TIME: 1s}
        links:
          PASSIVE_D: IO.$(Tag)_CLOSED
          ACTIVE_D: IO.$(Tag)_OPEN
          ACTIVE_2_D: IO.$(Tag)_OPEN2
          SHUTDOWN_D: Host.Shutdown
          PERMISSIVE_D: $(Permit)
    simulation:
      models:
        $(Tag)_Body: {source: valve.ffb, params: {Travel: $(Travel)}, links: {Command: IO.$(Tag)}}
      points: {IO.$(Tag)_CLOSED: $(Tag)_Body.Closed, IO.$(Tag)_OPEN: $(Tag)_Body.Open, IO.$(Tag)_OPEN2: $(Tag)_Body.Open2}
