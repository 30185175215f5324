sources:
  mast: { type: serial, path: /dev/ttyUSB0 }
