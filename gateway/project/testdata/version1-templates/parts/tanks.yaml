version: 1
description: The tanks
templates:
  Tank:
    description: One tank
    for: [tanks.csv, {Tank: C, At: 20, Start: 30}]
    defaults: {High: 80}
    extend:
      IO:
        points:
          $(Tank)_LEVEL: {table: input, address: $(At+2), type: float32}
      Pump: {users: [$(Tank)], links: {$(Tank).WANT: $(Tank).Low}}
      Tanks: [$(Tank)_LT.OUT]
    blocks:
      $(Tank)_LT: {type: AI, channel: IO.$(Tank)_LEVEL, params: {HI_LIM: $(High)}}
      $(Tank): {source: tank.ffb, tags: {LT: $(Tank)_LT}}
    simulation:
      points: {IO.$(Tank)_LEVEL: $(Start)}
