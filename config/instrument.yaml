# An instrument that answers a command, such as a pH circuit that answers R with 7.02.
sources:
  meter:
    type: serial
    path: /dev/ttyUSB0
    baud: 9600
    lineEnd: "\r"
    interval: 5s
    requests:
      ph: R
defaults: true # the default watches stay on beside these
watches:
  acid: { type: limit, channel: ph, below: 6.5, for: 1m }
