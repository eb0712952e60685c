# Not tried on hardware, and its sources are not Schneider's own. Check each line against the drive's manual before it moves a motor.
# In the drive: Modbus as command and reference channel, and a comm-loss action in SLL.
version: 1
description: Schneider Altivar 320, with the CiA 402 state machine

modbus:
  points:
    CONTROL:    {address: 8501, access: write}                                          # CMD
    REFERENCE:  {address: 8502, type: int16, scale: 0.1, units: Hz, access: readwrite}  # LFR
    STATUS:     {address: 3201}                                                         # ETA
    SPEED:      {address: 3202, type: int16, scale: 0.1, units: Hz}                     # RFR
    CURRENT:    {address: 3204, scale: 0.1, units: A}                                   # LCR
    FAULT_CODE: {address: 7121}                                                         # LFT: unconfirmed

drive:
  status:
    ready:    [{mask: 0x006F, is: 0x0021}, {mask: 0x006F, is: 0x0023}]
    running:  {mask: 0x006F, is: 0x0027}
    fault:    {bit: 3}
    warning:  {bit: 7}
    remote:   {bit: 9}
    at_speed: {bit: 10}
    reverse:  {bit: 15}
  commands:
    stop:
      - {if: {mask: 0x004F, is: 0x0040}, send: 0x0006}   # switch-on disabled
      - {if: {mask: 0x006F, is: 0x0007}, send: 0x0000}   # quick stop active
      - {if: {bit: 3}, send: 0x0000}
      - 0x0007
    quick_stop: 0x0002
    forward:    0x000F
    reverse:    0x080F                                   # bit 11: unconfirmed
    reset:      0x0080

simulation:
  reverse: {bit: 11}
  flags: {warning: 0x0080, remote: 0x0200, at_speed: 0x0400, reverse: 0x8000}
  states:
    disabled:
      status: 0x0050
      next: [{if: {mask: 0x0087, is: 0x0006}, to: ready}]
    ready:
      status: 0x0031
      next:
        - {if: [{bit: 1, is: 0}, {bit: 2, is: 0}], to: disabled}
        - {if: {bit: 0}, to: switched_on}
    switched_on:
      status: 0x0033
      next:
        - {if: [{bit: 0, is: 0}, {bit: 1, is: 0}, {bit: 2, is: 0}], to: ready}
        - {if: {bit: 3}, to: running}
    running:
      status: 0x0037
      motor: run
      next:
        - {if: {bit: 1, is: 0}, to: disabled}
        - {if: {bit: 2, is: 0}, to: quick_stop}
        - {if: {bit: 0, is: 0}, to: ready}
        - {if: {bit: 3, is: 0}, to: stopping}
    stopping:
      status: 0x0037
      motor: ramp
      next: [{if: {bit: 2, is: 0}, to: quick_stop}, {standstill: true, to: switched_on}]
    quick_stop:
      status: 0x0017
      motor: quick
      next: [{if: {bit: 1, is: 0}, to: disabled}]
    fault:
      status: 0x0038
      next: [{rises: 7, to: disabled}]
