version: 1
description: A batch whose three loops follow a recipe
period: 1s

devices:
  IO:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    points:
      PH:    {table: input, address: 0, type: float32}
      FULL:  {table: discrete, address: 0}
      EMPTY: {table: discrete, address: 1}
      INLET:  {table: coil, address: 0, access: readwrite, safe: 0}
      OUTLET: {table: coil, address: 1, access: readwrite, safe: 0}

blocks:
  AT: {type: AI, channel: IO.PH, params: {OUT_SCALE: [0, 14, pH]}}
  Switches: {type: MDI, channel: [IO.FULL, IO.EMPTY]}
  Batch: {source: batch.ffb, links: {PH: AT.OUT, Full: Switches.OUT_D1, Empty: Switches.OUT_D2, RecipeDone: TempRecipe.DONE_D}}
  Guard: {source: batch.ffb, links: {PH: AT.OUT}}
  Valves: {type: MDO, channel: [IO.INLET, IO.OUTLET], params: {FSTATE_VAL_D1: 0, FSTATE_VAL_D2: 0}, links: {IN_D1: Batch.Inlet, IN_D2: Batch.Outlet}}

templates:
  Loop:
    for:
      - {Name: Temp,     At: 2, Top: 50,  Units: °C,   Recipe: "0 20, 1h 30, 9h 30, 10h 25", Band: 1.5}
      - {Name: Pressure, At: 4, Top: 100, Units: kPa,  Recipe: "0 5, 30m 30, 8h 30, 9h 60"}
      - {Name: Air,      At: 6, Top: 60,  Units: m³/h, Recipe: "0 0, 30m 20, 4h 45, 8h 45, 9h 5"}
    defaults: {Band: 1000}
    extend:
      IO:
        points:
          $(Name):       {table: input, address: $(At), type: float32, units: $(Units)}
          $(Name)_VALVE: {address: $(At), type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      Broth: {links: {$(Name)Valve: IO.$(Name)_VALVE}}
    blocks:
      $(Name)T: {type: AI, channel: IO.$(Name), params: {OUT_SCALE: [0, $(Top), $(Units)]}}
      $(Name)Recipe: {type: Profile, params: {CURVE: $(Recipe), BAND: $(Band)}, links: {RUN_D: Batch.Running, IN: $(Name)T.OUT}}
      $(Name)C:
        type: PID
        mode: Cas
        params: {PV_SCALE: [0, $(Top), $(Units)], GAIN: 2, RESET: 2m}
        links: {IN: $(Name)T.OUT, CAS_IN: $(Name)Recipe.OUT}
      $(Name)V: {type: AO, mode: Cas, channel: IO.$(Name)_VALVE, links: {CAS_IN: $(Name)C.OUT}}
    simulation:
      points: {IO.$(Name): Broth.$(Name)}

simulation:
  models:
    Broth: {source: plant.ffb, links: {Inlet: IO.INLET, Outlet: IO.OUTLET}}
  points: {IO.PH: Broth.PH, IO.FULL: Broth.Full, IO.EMPTY: Broth.Empty}
