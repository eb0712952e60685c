# Not tried on hardware. Check each line against the drive's manual before it moves a motor.
# In the drive: o1-03 = 0 (0.01 Hz) and H5-12 = 0; and, unconfirmed, b1-01 = b1-02 = 2 and a comm-loss action in H5-04 and H5-05.
version: 1
description: Yaskawa A1000, over MEMOBUS

modbus:
  write_function: 16
  max_read: 16
  points:
    CONTROL:    {address: 0x0001, access: write}
    REFERENCE:  {address: 0x0002, scale: 0.01, units: Hz, access: readwrite}
    SPEED:      {address: 0x0024, scale: 0.01, units: Hz}            # unconfirmed
    CURRENT:    {address: 0x0026, scale: 0.1, units: A, poll: 1s}    # unconfirmed
    POWER:      {address: 0x0027, scale: 0.1, units: kW, poll: 1s}   # unconfirmed
    STATUS2:    {address: 0x002C}
    STATUS:     {address: 0x004B}
    FAULT_CODE: {address: 0x0080}                                    # U2-01: unconfirmed

drive:
  status:
    running:  {bit: 0}
    reverse:  {bit: 2}
    at_speed: {bit: 4}
    ready:    {bit: 5}
    warning:  {bit: 6}
    fault:    {bit: 7}
    remote:   {bit: 26, is: 0}   # bit 10 of STATUS2, run command from the keypad: unconfirmed
  commands:
    stop:    0
    forward: 1
    reverse: 2
    reset:   8

simulation:
  reverse: {bit: 1}
  flags: {reverse: 0x0004, at_speed: 0x0010, warning: 0x0040, local: 0x04000000}
  states:
    ready:
      status: 0x00400022
      next: [{if: [{mask: 3, is: 1}, {mask: 3, is: 2}], to: running}]
    running:
      status: 0x00410021
      motor: run
      next: [{if: [{mask: 3, is: 0}, {mask: 3, is: 3}], to: stopping}]
    stopping:
      status: 0x00410021
      motor: ramp
      next: [{if: [{mask: 3, is: 1}, {mask: 3, is: 2}], to: running}, {standstill: true, to: ready}]
    fault:
      status: 0x40000080
      next: [{if: {mask: 3, is: 0}, rises: 3, to: ready}]
