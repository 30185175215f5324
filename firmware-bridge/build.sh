#!/bin/sh
# Builds the bridge for an Uno or a Nano (one image serves both). Usage: build.sh [OUTPUT_FOLDER]
set -eu
here=$(cd "$(dirname "$0")" && pwd)
out=${1:-$here/build}
avr=${ARDUINO_AVR:-/usr/share/arduino/hardware/arduino/avr}
core=$avr/cores/arduino
if ! command -v avr-g++ >/dev/null || [ ! -d "$core" ]; then
  echo "the AVR tools are missing; install them with: sudo apt-get install gcc-avr avr-libc arduino-core-avr" >&2
  exit 2
fi
mkdir -p "$out"
cd "$out"
set -- -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10819 -DARDUINO_ARCH_AVR -DDECIMAL_DIG=__DECIMAL_DIG__ -Os \
  -ffunction-sections -fdata-sections -I"$core" -I"$avr/variants/eightanaloginputs"
avr-gcc "$@" -c "$core/wiring.c" "$core/wiring_analog.c" "$core/wiring_digital.c" "$core/hooks.c"
set -- "$@" -std=gnu++11 -fno-exceptions -fno-threadsafe-statics
avr-g++ "$@" -c "$core/main.cpp" "$core/HardwareSerial.cpp" "$core/HardwareSerial0.cpp" "$core/Print.cpp" "$core/abi.cpp"
avr-g++ "$@" -Wall -Wextra -x c++ -c "$here/bridge/bridge.ino" -o bridge.o
avr-gcc -mmcu=atmega328p -Wl,--gc-sections -o bridge.elf ./*.o
avr-objcopy -O ihex -R .eeprom bridge.elf bridge.hex
rm ./*.o
avr-size bridge.elf
echo "built $PWD/bridge.hex"
