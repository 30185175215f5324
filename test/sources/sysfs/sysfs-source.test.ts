import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { listPorts } from "../../../src/sources/serial/list-ports.js";
import { probeValue } from "../../../src/sources/sysfs/devices.js";
import { tempFolder } from "../../support/command.js";
import { startSource, until } from "../../support/source.js";

function tree(files, root = tempFolder()) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text === "" ? "" : `${text}\n`);
  }
  return root;
}

const w1 = (bytes, verdict, t) => `${bytes} : crc=${bytes.slice(-2)} ${verdict}\n${bytes} t=${t}`;
const ID = "28-000005e2fdc3";
const PROBE = `bus/w1/devices/${ID}/w1_slave`;
const WARM = w1("72 01 4b 46 7f ff 0e 10 57", "YES", 23125);
const BROWN_OUT = w1("50 05 4b 46 7f ff 0c 10 1c", "YES", 85000);
const CPU = { "class/thermal/thermal_zone0/type": "cpu-thermal", "class/thermal/thermal_zone0/temp": 48312 };

it.each([
  ["a brown-out", BROWN_OUT, "brown-out"],
  ["a true 85 °C", w1("50 05 4b 46 7f ff 10 10 bd", "YES", 85000), 85],
  ["frost", w1("5e ff 4b 46 7f ff 02 10 b6", "YES", -10125), -10.125],
  ["a bad CRC", w1("72 01 4b 46 7f ff 0e 10 58", "NO", 23125), "bad checksum"],
  ["a line held low", w1("00 00 00 00 00 00 00 00 00", "YES", 0), "bad checksum"],
  ["an empty file", "", "failed read"],
])("tells %s in a DS18B20's file", (_, text, value) => expect(probeValue([text])).toBe(value));

it("finds probes, IIO and hwmon devices and the CPU, and applies scale and offset", async () => {
  const iio = "bus/iio/devices/iio:device0";
  const root = tree({
    ...CPU,
    [PROBE]: WARM,
    "bus/w1/devices/w1_bus_master1/name": "w1_bus_master1",
    [`${iio}/name`]: "chip",
    [`${iio}/in_pressure_input`]: "101.325000",
    [`${iio}/in_temp_raw`]: 500,
    [`${iio}/in_temp_offset`]: -100,
    [`${iio}/in_temp_scale`]: "62.5",
    [`${iio}/in_voltage0_raw`]: 1000,
    [`${iio}/in_voltage_scale`]: "2.000000",
    "class/hwmon/hwmon1/name": "ina219",
    "class/hwmon/hwmon1/power1_input": 1_500_000,
  });
  const { readings, units } = await startSource({ type: "sysfs", root });
  await until(() => readings.length > 0);
  const values = { "chip.pressure": 101.325, "chip.temp": 25, "chip.voltage0": 2, "ina219.power1": 1.5 };
  expect(readings[0]).toEqual({ [ID]: 23.125, ...values, "cpu.temp": 48.312 });
  expect(Object.values(units)).toEqual(["°C", "kPa", "°C", "V", "W", "°C"]);
});

it("skips a brown-out, and reports a probe that stays so or is unplugged", async () => {
  const root = tree({ ...CPU, [PROBE]: BROWN_OUT });
  const { values, health, skipped } = await startSource({ type: "sysfs", root, interval: "10ms" });
  await until(() => health.length > 0);
  tree({ [PROBE]: WARM }, root);
  await until(() => health.length > 1);
  rmSync(join(root, "bus"), { recursive: true });
  await until(() => health.length > 2);
  expect(health).toEqual(["read-failed", "recovered", "disconnected"]);
  expect([values(ID).includes(85), skipped["brown-out"] >= 3]).toEqual([false, true]);
});

it("reads on beside a device that hangs", async () => {
  const root = tree({ ...CPU, [PROBE]: "" });
  rmSync(join(root, PROBE));
  execFileSync("mkfifo", [join(root, PROBE)]);
  const { values, messages } = await startSource({ type: "sysfs", root, interval: "10ms", timeout: "2s" });
  await until(() => values("cpu.temp").length > 5);
  expect(messages).toEqual([`${ID} does not answer; check its wires`]);
});

it("lists a USB serial port with its serial number and its stable name", async () => {
  const usb = "sys/devices/usb1/1-1";
  const identity = { idVendor: "2341", idProduct: "0043", product: "Uno", serial: "8573", "1-1:1.0/uevent": "" };
  const files = Object.entries(identity).map(([name, text]) => [`${usb}/${name}`, text]);
  const root = tree({ ...Object.fromEntries(files), "dev/ttyACM0": "", "sys/class/tty/ttyACM0/dev": "166:0" });
  mkdirSync(join(root, "dev/serial/by-id"), { recursive: true });
  symlinkSync("../../ttyACM0", join(root, "dev/serial/by-id/usb-Uno"));
  symlinkSync(join(root, usb, "1-1:1.0"), join(root, "sys/class/tty/ttyACM0/device"));
  const stablePath = join(root, "dev/serial/by-id/usb-Uno");
  expect(await listPorts(root)).toMatchObject([{ stablePath, usbId: "2341:0043", serialNumber: "8573" }]);
});
