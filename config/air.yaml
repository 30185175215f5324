# A dust sensor (pms5003 or sds011) and a CO₂ sensor (mh-z19), each on a port of its own.
sources:
  dust: { type: serial, path: /dev/ttyUSB0, instrument: pms5003 }
  gas: { type: serial, path: /dev/ttyUSB1, instrument: mh-z19, interval: 10s }
# To spare its fan and laser, make it a watch's expensive channel. It then sleeps until the watch is in doubt.
# watches:
#   smoke: { type: change, cheap: haze, expensive: pm2_5, budget: 4/h } # haze: a cheap optical sensor
