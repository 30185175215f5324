#!/bin/sh
# Builds the bridge and writes it to an Uno or a Nano. Usage: flash.sh PORT [BAUD]
set -eu
if [ $# -lt 1 ] || [ ! -c "$1" ]; then
  echo "name the board's port, as in: npm run firmware:flash -- /dev/ttyACM0 (add 57600 for an old Nano)" >&2
  exit 2
fi
if ! command -v avrdude >/dev/null; then
  echo "avrdude is missing; install it with: sudo apt-get install avrdude" >&2
  exit 2
fi
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
"$(dirname "$0")/build.sh" "$out"
avrdude -p atmega328p -c arduino -P "$1" -b "${2:-115200}" -D -U "flash:w:$out/bridge.hex:i"
