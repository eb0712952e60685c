version: 1
period: 20ms
devices:
  D:
    protocol: modbus
    url: ${URL}
    unit: 7
    baud: 115200
    parity: none
    poll: 50ms
    timeout: 10s
    points:
      INT:      {address: 0, type: int16, scale: 0.1, bias: 2}
      ABCD:     {address: 1, type: float32}
      CDAB:     {address: 3, type: float32, order: CDAB}
      BADC:     {address: 5, type: float32, order: BADC}
      DCBA:     {register: 40008, type: float32, order: DCBA}
      UINT32:   {address: 9, type: uint32}
      INT64:    {address: 11, type: int64, order: CDAB}
      DOUBLE:   {address: 15, type: float64}
      LABEL:    {address: 19, type: string, registers: 4}
      BIT:      {address: 23, bit: 3}
      FIELD:    {address: 23, bits: 4-7, values: {10: ten}}
      SENTINEL: {address: 24, type: int16, bad: -32768}
      NAN:      {address: 25, type: float32}
      VALVE:    {address: 30, type: int16, scale: 0.1, access: readwrite, safe: 1}
      FLAG:     {address: 31, bit: 0, access: readwrite, verify: true}
      TOTAL:    {address: 32, type: float32, order: CDAB, access: write}
      LAST:     {address: 65535}
      IN1:      {table: input, address: 1}
      MISSING:  {table: input, address: 2}
      PUMP:     {table: coil, address: 0, access: readwrite}
      LAMP:     {table: coil, address: 1}
      SWITCH:   {table: discrete, address: 1}
blocks:
  Valve: {type: AO, channel: D.VALVE}
  Open:  {source: open.ffb}
