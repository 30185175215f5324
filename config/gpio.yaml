# A float switch and a rain gauge, each between a pin of the gateway and ground. Needs the package gpiod.
sources:
  pins:
    type: gpio
    interval: 10s
    lines:
      float: { line: 17, bias: pull-up, debounce: 500ms }
      rain: { line: 22, mode: count, bias: pull-up, debounce: 20ms }
defaults: true # the default watches stay on beside these
watches:
  flooded: { type: limit, channel: float, below: 0.5 }
  cloudburst: { type: limit, channel: rain, above: 2 }
