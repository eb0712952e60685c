version: 1
description: Start-up and shutdown of a distillation column
period: 100ms

devices:
  Rack:
    protocol: modbus
    url: tcp://127.0.0.1:5020
    poll: 200ms
    points:
      FEED_FLOW:     {table: input, address: 0,  type: float32, units: L/min}
      STEAM_FLOW:    {table: input, address: 2,  type: float32, units: kg/h}
      REFLUX_FLOW:   {table: input, address: 4,  type: float32, units: L/min}
      POT_LEVEL:     {table: input, address: 6,  type: float32, units: "%"}
      DRUM_LEVEL:    {table: input, address: 8,  type: float32, units: "%"}
      LOWER_TEMP:    {table: input, address: 10, type: float32, units: °C}
      UPPER_TEMP:    {table: input, address: 12, type: float32, units: °C}
      PRESSURE_OK:   {table: discrete, address: 0}
      ESTOP_OK:      {table: discrete, address: 1}
      POT_HIGH_OK:   {table: discrete, address: 2}    # level switches, which do not depend on the transmitters
      POT_LOW_OK:    {table: discrete, address: 3}
      DRUM_HIGH_OK:  {table: discrete, address: 4}
      DRUM_LOW_OK:   {table: discrete, address: 5}
      FEED_VALVE:    {table: holding, address: 0, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      STEAM_VALVE:   {table: holding, address: 1, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      REFLUX_VALVE:  {table: holding, address: 2, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      BOTTOMS_VALVE: {table: holding, address: 3, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      PRODUCT_VALVE: {table: holding, address: 4, type: int16, scale: 0.01, units: "%", access: readwrite, safe: 0}
      FEED_PUMP:     {table: coil, address: 0, access: readwrite, safe: 0}
      REFLUX_PUMP:   {table: coil, address: 1, access: readwrite, safe: 0}
      BOTTOMS_PUMP:  {table: coil, address: 2, access: readwrite, safe: 0}
    links:
      FEED_PUMP: Column.FeedPump
      REFLUX_PUMP: Column.RefluxPump
      BOTTOMS_PUMP: Column.BottomsPump

blocks:
  FeedFT:   {type: AI, channel: Rack.FEED_FLOW,   params: {OUT_SCALE: [0, 8, L/min], BLOCK_PRI: 7}}
  SteamFT:  {type: AI, channel: Rack.STEAM_FLOW,  params: {OUT_SCALE: [0, 80, kg/h], BLOCK_PRI: 7}}
  RefluxFT: {type: AI, channel: Rack.REFLUX_FLOW, params: {OUT_SCALE: [0, 5, L/min], BLOCK_PRI: 7}}
  PotLT:    {type: AI, channel: Rack.POT_LEVEL,   params: {OUT_SCALE: [0, 100, "%"], HI_LIM: 63, BLOCK_PRI: 7}}
  DrumLT:   {type: AI, channel: Rack.DRUM_LEVEL,  params: {OUT_SCALE: [0, 100, "%"], HI_LIM: 63, BLOCK_PRI: 7}}
  LowerTT:  {type: AI, channel: Rack.LOWER_TEMP,  params: {OUT_SCALE: [0, 150, °C], HI_LIM: 108, PV_FTIME: 2s, BLOCK_PRI: 7}}
  UpperTT:  {type: AI, channel: Rack.UPPER_TEMP,  params: {OUT_SCALE: [0, 150, °C], PV_FTIME: 2s, BLOCK_PRI: 7}}
  PressureOK: {type: DI, channel: Rack.PRESSURE_OK, params: {BLOCK_PRI: 7}}
  EStopOK:    {type: DI, channel: Rack.ESTOP_OK, params: {BLOCK_PRI: 7}}
  Switches:   {type: MDI, channel: [Rack.POT_HIGH_OK, Rack.POT_LOW_OK, Rack.DRUM_HIGH_OK, Rack.DRUM_LOW_OK], params: {BLOCK_PRI: 7}}

  # Two cascades: each tray temperature sets a flow.
  LowerTC:
    type: PID
    links: {IN: LowerTT.OUT}
    params: {PV_SCALE: [0, 150, °C], OUT_SCALE: [0, 80, kg/h], OUT_LO_LIM: 20, GAIN: 4, RESET: 200s, SP: 101}
  UpperTC:
    type: PID
    links: {IN: UpperTT.OUT}
    params: {PV_SCALE: [0, 150, °C], OUT_SCALE: [0, 5, L/min], GAIN: 3, RESET: 200s, SP: 94, CONTROL_OPTS: direct_acting}
  SteamFC:
    type: PID
    links: {IN: SteamFT.OUT, CAS_IN: LowerTC.OUT}
    params: {PV_SCALE: [0, 80, kg/h], GAIN: 0.6, RESET: 4s, OUT_HI_LIM: 72}    # or a stuck meter would open the valve wide
  RefluxFC:
    type: PID
    links: {IN: RefluxFT.OUT, CAS_IN: UpperTC.OUT}
    params: {PV_SCALE: [0, 5, L/min], GAIN: 0.6, RESET: 3s}
  FeedFC:
    type: PID
    links: {IN: FeedFT.OUT}
    params: {PV_SCALE: [0, 8, L/min], GAIN: 0.6, RESET: 3s}
  PotLC:
    type: PID
    links: {IN: PotLT.OUT}
    params: {GAIN: 4, RESET: 240s, SP: 50, CONTROL_OPTS: direct_acting}
  DrumLC:
    type: PID
    links: {IN: DrumLT.OUT}
    params: {GAIN: 4, RESET: 120s, SP: 50, CONTROL_OPTS: direct_acting}

  FeedFV:   {type: AO, mode: Cas, channel: Rack.FEED_VALVE,    links: {CAS_IN: FeedFC.OUT}}
  SteamFV:  {type: AO, mode: Cas, channel: Rack.STEAM_VALVE,   links: {CAS_IN: SteamFC.OUT}}
  RefluxFV: {type: AO, mode: Cas, channel: Rack.REFLUX_VALVE,  links: {CAS_IN: RefluxFC.OUT}}
  PotLV:    {type: AO, mode: Cas, channel: Rack.BOTTOMS_VALVE, links: {CAS_IN: PotLC.OUT}}
  DrumLV:   {type: AO, mode: Cas, channel: Rack.PRODUCT_VALVE, links: {CAS_IN: DrumLC.OUT}}

  Checks: {source: checks.ffb}
  Column:
    source: column.ffb
    links:
      FeedFlow: FeedFT.OUT
      SteamFlow: SteamFT.OUT
      RefluxFlow: RefluxFT.OUT
      PotLevel: PotLT.OUT
      DrumLevel: DrumLT.OUT
      LowerTemp: LowerTT.OUT
      PressureOK: PressureOK.OUT_D
      EStopOK: EStopOK.OUT_D
      PotHighOK: Switches.OUT_D1
      PotLowOK: Switches.OUT_D2
      DrumHighOK: Switches.OUT_D3
      DrumLowOK: Switches.OUT_D4
      Ready: Checks."All Ready"

simulation:
  models:
    Plant:
      source: plant.ffb
      links:
        FeedValve: Rack.FEED_VALVE
        SteamValve: Rack.STEAM_VALVE
        RefluxValve: Rack.REFLUX_VALVE
        BottomsValve: Rack.BOTTOMS_VALVE
        ProductValve: Rack.PRODUCT_VALVE
        FeedPump: Rack.FEED_PUMP
        RefluxPump: Rack.REFLUX_PUMP
        BottomsPump: Rack.BOTTOMS_PUMP
        Online: Rack.COMM.OK
        Water: Column.WaterOpen            # the operator does what the prompts ask
  points:
    Rack.FEED_FLOW: Plant.Feed
    Rack.STEAM_FLOW: Plant.Steam
    Rack.REFLUX_FLOW: Plant.Reflux
    Rack.POT_LEVEL: Plant.PotLevel
    Rack.DRUM_LEVEL: Plant.DrumLevel
    Rack.LOWER_TEMP: Plant.LowerTemp
    Rack.UPPER_TEMP: Plant.UpperTemp
    Rack.PRESSURE_OK: Plant.PressureOK
    Rack.POT_HIGH_OK: Plant.PotHighOK
    Rack.POT_LOW_OK: Plant.PotLowOK
    Rack.DRUM_HIGH_OK: Plant.DrumHighOK
    Rack.DRUM_LOW_OK: Plant.DrumLowOK
    Rack.ESTOP_OK: on
