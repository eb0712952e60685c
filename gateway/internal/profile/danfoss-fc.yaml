# Not tried on hardware. Check each line against the drive's manual before it moves a motor.
# In the drive: the FC profile, Auto On, and a comm-loss action in 8-04, which is off as delivered.
version: 1
description: Danfoss VLT FC series, with the FC profile

modbus:
  points:
    CONTROL:   {address: 49999, access: write}
    REFERENCE: {address: 50009, type: int16, scale: 0.006103515625, units: "%", access: readwrite}   # 16384 is 100 %
    STATUS:    {address: 50199}
    SPEED:     {address: 50209, type: int16, scale: 0.006103515625, units: "%"}
    FREQUENCY: {address: 16129, scale: 0.1, units: Hz, poll: 1s}                  # 16-13
    CURRENT:   {address: 16139, type: int32, scale: 0.01, units: A, poll: 1s}     # 16-14: its scale is unconfirmed

drive:
  status:
    ready:    {mask: 0x000B, is: 0x0003}
    running:  {bit: 11}
    fault:    [{bit: 3}, {bit: 6}]
    warning:  {bit: 7}
    at_speed: {bit: 8}
    remote:   {bit: 9}
  commands:
    stop:       0x043C
    quick_stop: 0x042C
    forward:    0x047C
    reverse:    0x847C
    reset:      0x04BC

simulation:
  ignore:  {bit: 10, is: 0}
  reverse: {bit: 15}
  flags: {warning: 0x0080, at_speed: 0x0100, remote: 0x0200}
  states:
    ready:
      status: 0x0007
      next: [{if: {mask: 0x005C, is: 0x005C}, to: running}]
    running:
      status: 0x0C07
      motor: run
      next:
        - {if: {bit: 3, is: 0}, to: ready}
        - {if: {bit: 4, is: 0}, to: quick_stop}
        - {if: {bit: 6, is: 0}, to: stopping}
    stopping:
      status: 0x0C07
      motor: ramp
      next:
        - {if: {bit: 4, is: 0}, to: quick_stop}
        - {if: {mask: 0x005C, is: 0x005C}, to: running}
        - {standstill: true, to: ready}
    quick_stop:
      status: 0x0C07
      motor: quick
      next: [{standstill: true, to: ready}]
    fault:
      status: 0x0008
      next: [{rises: 7, to: ready}]
