# Not tried on hardware. Check each line against the drive's manual before it moves a motor.
# In the drive: 58.25 = ABB Drives, the fieldbus as source of commands and of reference 1, and a comm-loss action in 58.14.
version: 1
description: ABB ACS580 and ACS550, with the full ABB Drives profile

modbus:
  points:
    CONTROL:   {address: 0, access: write}
    REFERENCE: {address: 1, type: int16, scale: 0.005, units: "%", access: readwrite}   # 100 % is 46.01 or 46.02: unconfirmed
    STATUS:    {address: 3}
    SPEED:     {address: 4, type: int16, scale: 0.005, units: "%"}   # actual value 1, which must be the speed or frequency
    # Parameters 01.06 and 01.07 of the ACS580. Their scales follow group 46, so they are left for you to confirm:
    # FREQUENCY: {address: 105, type: int16, scale: 0.0025, units: Hz}
    # CURRENT:   {address: 106, type: int16, scale: 1, units: A}

drive:
  status:
    ready:    {mask: 0x0049, is: 0x0001}
    running:  {bit: 2}
    fault:    {bit: 3}
    warning:  {bit: 7}
    at_speed: {bit: 8}
    remote:   {bit: 9}
  commands:
    stop:       0x047E
    quick_stop: 0x047A
    forward:    0x047F
    reverse:    0x047F
    reset:      0x04FE
  negative_reference: true

simulation:
  ignore: {bit: 10, is: 0}
  flags: {warning: 0x0080, at_speed: 0x0100, remote: 0x0200}
  states:
    inhibited:
      status: 0x0070
      next: [{if: {mask: 0x0007, is: 0x0006}, to: ready}]
    ready:
      status: 0x0031
      next:
        - {if: [{bit: 1, is: 0}, {bit: 2, is: 0}], to: inhibited}
        - {if: {bit: 0}, to: switched_on}
    switched_on:
      status: 0x0033
      next:
        - {if: [{bit: 0, is: 0}, {bit: 1, is: 0}, {bit: 2, is: 0}], to: ready}
        - {if: {mask: 0x0078, is: 0x0078}, to: running}
    running:
      status: 0x0037
      motor: run
      next:
        - {if: {bit: 1, is: 0}, to: inhibited}
        - {if: {bit: 2, is: 0}, to: off3}
        - {if: {bit: 0, is: 0}, to: off1}
        - {if: {bit: 3, is: 0}, to: switched_on}
    off1:
      status: 0x0031
      motor: ramp
      next: [{if: {bit: 2, is: 0}, to: off3}, {standstill: true, to: ready}]
    off3:
      status: 0x0010
      motor: quick
      next: [{standstill: true, to: inhibited}]
    fault:
      status: 0x0038
      next: [{rises: 7, to: inhibited}]
