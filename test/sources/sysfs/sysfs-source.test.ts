import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { listPorts } from "../../../src/sources/serial/list-ports.js";
import { findDevices } from "../../../src/sources/sysfs/devices.js";
import { probeValue } from "../../../src/sources/sysfs/sensors.js";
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

it("gives no reading from a thermocouple or a diode that the chip finds faulty", async () => {
  const probe = (id, bytes, t) => ({ [`bus/w1/devices/${id}/w1_slave`]: w1(bytes, "YES", t) });
  const root = tree({
    ...probe("3b-000000000001", "fd 7f 11 18 f0 ff ff ff 00", 2047750),
    ...probe("3b-000000000002", "f0 ff 10 18 f0 ff ff ff 00", -1000),
    // A DS1825, a MAX31826 and a GX20MH01, whose last bit is a part of the temperature.
    ...probe("3b-000000000003", "91 01 4b 46 70 ff 0f 10 00", 25062),
    ...probe("3b-000000000004", "91 01 ff ff f0 ff ff ff 00", 25000),
    ...probe("28-000000000005", "91 01 4b 46 fc ff 0f 10 00", 25062),
    "class/hwmon/hwmon0/name": "lm90",
    "class/hwmon/hwmon0/temp1_input": -18000,
    "class/hwmon/hwmon0/temp1_fault": 0,
    "class/hwmon/hwmon0/temp2_input": 127000,
    "class/hwmon/hwmon0/temp2_fault": 1,
  });
  const { readings, skipped } = await startSource({ type: "sysfs", root });
  await until(() => readings.length > 0);
  expect(Object.values(readings[0])).toEqual([25.062, null, -1, 25.062, 25, -18, null]);
  expect(skipped).toEqual({ "open or shorted probe": 2 });
});

/** As the kernel lays out an I2C chip. Without `files` it is declared, but was not found. */
function i2cChip(root, place, kind, { driver = kind, name = kind, files } = {}) {
  const owner = `devices/i2c-1/${place}`;
  const link = (target, path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    symlinkSync(join(root, target), join(root, path));
  };
  tree({ [`${owner}/name`]: kind, [`bus/i2c/drivers/${driver}/uevent`]: "" }, root);
  link(owner, `bus/i2c/devices/${place}`);
  if (!files) return;
  const entry = `iio:device${Number.parseInt(place.slice(2), 16)}`;
  tree({ name, ...files }, join(root, owner, entry));
  link(`bus/i2c/drivers/${driver}`, `${owner}/driver`);
  link(`${owner}/${entry}`, `bus/iio/devices/${entry}`);
}

// The scales and offsets are those of Linux 6.12's drivers.
it.each([
  ["bme280", "bmp280", "humidityrelative", { input: "45000.976562500", raw: 46081, scale: "0.976562500" }, 45.001],
  ["bme280", "bmp280", "temp", { input: -18000 }, -18],
  ["bme280", "bmp280", "pressure", { input: "100.653253906" }, 100.653],
  ["bme680", "bme680_i2c", "humidityrelative", { input: "45.000000000" }, 45],
  ["bme680", "bme680_i2c", "temp", { input: -50 }, -0.05],
  ["1-0040", "mcp3422", "voltage0", { raw: 1500, scale: "0.001000000" }, 1.5],
  ["1-0040", "mcp3422", "voltage1", { raw: -96000, scale: "0.000015625" }, -1.5],
  ["mpl3115", "mpl3115", "temp", { raw: -288, scale: "0.062500" }, -18],
  ["hts221", "hts221_i2c", "temp", { raw: -2400, offset: "1248.000000000", scale: "0.015625000" }, -18],
  ["hts221", "hts221_i2c", "humidityrelative", { raw: -3000, offset: "-8250.0", scale: "-0.004000000" }, 45],
  ["sgp30", "sgp30", "concentration_co2", { input: "0.000400" }, 0.04],
  ["scd41", "scd4x", "concentration_co2", { raw: 400, scale: "0.000100" }, 0.04],
  ["ads1015", "ads1015", "voltage0-voltage1", { raw: -24000, scale: "0.062500000" }, -1.5],
  ["1-0040", "si7020", "temp", { raw: 2690, offset: -4368, scale: "10.725097656" }, -17.997],
  // As they would be if the kernel mended them.
  ["bme680", "bme680_i2c", "humidityrelative", { input: 45000 }, 45],
  ["1-0040", "mcp3422", "voltage0", { raw: 100000, scale: "0.001953" }, 0.1953],
])("reads %s (%s) %s from %j as %d", async (name, driver, channel, parts, value) => {
  const root = tempFolder();
  const files = Object.fromEntries(Object.entries(parts).map(([part, text]) => [`in_${channel}_${part}`, text]));
  i2cChip(root, "1-0040", "chip", { driver, name, files });
  const { readings } = await startSource({ type: "sysfs", root });
  await until(() => readings.length > 0);
  expect(readings[0][`${name}.${channel}`]).toBeCloseTo(value, 3);
});

it("keeps a chip's name when its twin was absent at boot, unless `devices` names it plainly", async () => {
  const [root, files] = [tempFolder(), { in_temp_input: 1000 }];
  i2cChip(root, "1-0076", "bme280", { files });
  i2cChip(root, "1-0077", "bme280");
  i2cChip(root, "1-0068", "mcp3422", { name: "1-0068", files });
  i2cChip(root, "1-0069", "mcp3422");
  i2cChip(root, "1-0040", "htu21", { files });
  const names = async (known) => (await findDevices(root, known)).map(({ name }) => name).sort();
  expect(await names()).toEqual(["1-0068", "bme280-1-0076", "htu21"]);
  expect(await names(new Set(["bme280", "htu21-1-0040"]))).toEqual(["1-0068", "bme280", "htu21-1-0040"]);
});

it("keeps a chip's name when its twin is removed", async () => {
  const root = tempFolder();
  for (const place of ["1-0076", "1-0077"]) i2cChip(root, place, "bme280", { files: { in_temp_input: 1000 } });
  const { readings, messages } = await startSource({ type: "sysfs", root, interval: "10ms" });
  await until(() => readings.length > 0);
  for (const path of ["bus/i2c/devices/1-0076", "bus/iio/devices/iio:device118"]) unlinkSync(join(root, path));
  await until(() => Object.keys(readings.at(-1)).length === 1);
  expect(readings.at(-1)).toEqual({ "bme280-1-0077.temp": 1 });
  expect(messages).toEqual([expect.stringMatching(/^bme280-1-0076 is not in/)]);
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
