# Any program that prints readings and ends. This one runs on every Linux machine.
sources:
  load:
    type: command
    command: [cut, -d, " ", -f, "1", /proc/loadavg]
    fields: [load]
    interval: 10s
defaults: true # the default watches stay on beside these
watches:
  busy: { type: limit, channel: load, above: 4, for: 5m }
