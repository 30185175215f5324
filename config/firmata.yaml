# An Arduino with StandardFirmata: a light sensor, a door switch and a BME280.
sources:
  board:
    type: firmata
    path: /dev/ttyACM0
    pins:
      light: A0
      door: { pin: D2, pullup: true }
    i2c:
      air: { controller: BME280, address: 0x76 }
defaults: true # the default watches stay on beside these
watches:
  door: { type: limit, channel: door, above: 0.5, for: 2m }
