# Devices that already publish. The Zigbee sensor `cellar` gives channels such as cellar.temperature.
sources:
  zigbee: { type: mqtt, url: "mqtt://localhost:1883", topic: zigbee2mqtt/+ }
  tasmota: { type: mqtt, url: "mqtt://localhost:1883", topic: tele/+/SENSOR }
  esphome: { type: mqtt, url: "mqtt://localhost:1883", topic: +/sensor/+/state }
