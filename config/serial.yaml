# A board that prints readings: JSON lines, a=1 b=2, CSV or a bare number. Every field is watched.
# `sentinode init` writes a file like this for the board that is plugged in.
sources:
  board:
    type: serial
    path: /dev/ttyUSB0 # better: its name under /dev/serial/by-id, from `sentinode ports`
    baud: 115200
