# Every DS18B20, IIO and hwmon sensor that the kernel knows, and the CPU's temperature.
sources:
  kernel: { type: sysfs }
# To give a probe a name, take its id from `sentinode ports`:
# channels:
#   freezer: { field: 28-000005e2fdc3 }
