# An Uno or Nano with firmware-bridge: a cheap sensor that is always on, and an expensive one that is powered only
# when a reading would settle a doubt. docs/wiring.md shows the circuit.
sources:
  board:
    type: bridge
    path: /dev/ttyACM0
    pins:
      gas_cheap: A0
      gas_good: { pin: A1, power: D7, powerActive: low, warmup: 2s }
      flow: { pin: D2, mode: count, pullup: true, debounce: 1ms }
channels:
  flow: { unit: L/min, scale: 0.1333 } # pulses a second, at 450 pulses a litre
defaults: true # the default watches stay on beside these
watches:
  gas: { type: change, cheap: gas_cheap, expensive: gas_good, budget: 0.1 }
