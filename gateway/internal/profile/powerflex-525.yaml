# Not tried on hardware. Check each line against the drive's manual before it moves a motor.
# In the drive: P046 = 3; and, unconfirmed, P047 = 3 and a comm-loss action in C125.
# A PowerFlex 4 or 40 counts REFERENCE and SPEED in 0.1 Hz: change their scale.
version: 1
description: Allen-Bradley PowerFlex 525

modbus:
  points:
    CONTROL:    {address: 8192, access: write}
    REFERENCE:  {address: 8193, scale: 0.01, units: Hz, access: readwrite}
    STATUS:     {address: 8448}
    FAULT_CODE: {address: 8449}
    SPEED:      {address: 8451, scale: 0.01, units: Hz}
    CURRENT:    {address: 8452, scale: 0.01, units: A}   # unconfirmed

drive:
  status:
    ready:    {bit: 0}
    running:  {bit: 1}
    reverse:  {bit: 3, is: 0}
    fault:    {bit: 7}
    at_speed: {bit: 8}
    remote:   {bit: 10}
  commands:
    stop:    0x0001
    forward: 0x0012
    reverse: 0x0022
    reset:   0x0008
  faults: {81: comm loss}

simulation:
  reverse: {mask: 0x0030, is: 0x0020}
  flags: {forward: 0x000C, at_speed: 0x0100, remote: 0x0600}
  states:
    ready:
      status: 0x0001
      next: [{if: {bit: 0, is: 0}, rises: 1, to: running}]
    running:
      status: 0x0003
      motor: run
      next: [{if: {bit: 0}, to: stopping}]
    stopping:
      status: 0x0023
      motor: ramp
      next: [{if: {bit: 0, is: 0}, rises: 1, to: running}, {standstill: true, to: ready}]
    fault:
      status: 0x0080
      next: [{rises: 3, to: ready}]
