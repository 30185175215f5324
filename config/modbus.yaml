# Two meters on one RS-485 bus, and a controller on the network.
sources:
  bus:
    type: modbus
    path: /dev/ttyUSB0
    baud: 9600
    parity: even
    pause: 100ms # many energy meters need it between requests
    registers:
      voltage: { unitId: 1, table: input, address: 0, format: float32 }
      flow: { unitId: 2, address: 4, format: uint32, wordOrder: little }
  plc:
    type: modbus
    host: plc.example
    registers:
      tank: { address: 100, format: int16 }
      pump_running: { table: coil, address: 0 }
channels:
  voltage: { unit: V }
  tank: { unit: cm, scale: 0.1 }
