import { expect, it } from "vitest";
import { NO_ANSWER } from "../../../src/sources/firmata/chips/chip.js";
import { DRIVERS } from "../../../src/sources/firmata/chips/index.js";
import { CONTROLLERS } from "../../../src/sources/firmata/controllers.js";
import { I2cSensor } from "../../../src/sources/firmata/i2c-sensor.js";
import * as chips from "../../support/chips.js";

/** A bus with no delay of its own, on which time passes only while the driver waits. */
function attach(controller, chip) {
  const bus = { chip, ms: 0 };
  const sensor = new I2cSensor(
    {
      write: async (...bytes) => bus.chip?.write(bytes, bus.ms),
      async read(length, register) {
        if (register !== undefined) bus.chip?.write([register], bus.ms);
        const bytes = bus.chip?.read(bus.ms);
        if (!bytes) throw new Error(NO_ANSWER);
        return Buffer.from(bytes.subarray(0, length));
      },
      async wait(ms) {
        bus.ms += ms;
      },
    },
    DRIVERS[controller],
  );
  return { bus, measure: () => sensor.measure().then(() => sensor.trouble ?? sensor.latest) };
}

// The values are in the order of the controller's fields. Those of the barometers come from the makers' integer
// arithmetic, and those of the TSL2561 from its piecewise formula, neither of which the drivers use.
const COLD_BME280 = { temperature: 380000, humidity: 30000, humidityTrim: "6a011413e9fc1e" };
const CASES = [
  ["BME280", () => chips.bme280(), [25.08, 43.856, 100.6533], [0.006, 0.01, 0.0002]],
  ["BME280", () => chips.bme280(COLD_BME280), [-18.97, 47.955, 93.9714], [0.006, 0.01, 0.0002]],
  ["BMP280", () => chips.bme280(), [25.08, 100.6533], [0.006, 0.0002]],
  ["BMP280", () => chips.bme280(COLD_BME280), [-18.97, 93.9714], [0.006, 0.0002]],
  ["BMP180", () => chips.bmp180(27898, 23843 * 8), [15, 69.963], [0.06, 0.005]],
  ["BMP180", () => chips.bmp180(24200, 300000), [-21.9, 101.79], [0.06, 0.008]],
  ["BMP180", () => chips.bmp180(33000, 300000), [52.8, 120.162], [0.06, 0.008]],
  ["MS5611", () => chips.ms5611(8569150), [20.07, 100.009], [0.01, 0.001]],
  ["MS5611", () => chips.ms5611(7300000), [-30.23, 89.834], [0.01, 0.002]],
  ["MPL115A2", () => chips.mpl115a2(507), [18.46, 96.59], [0.005, 0.005]],
  ["MPL115A2", () => chips.mpl115a2(700), [-17.62, 89.27], [0.005, 0.005]],
  ["SHT31D", () => chips.sht31d("666693beef92"), [25, 74.585]],
  ["SHT31D", () => chips.sht31d("277f25666693"), [-18, 40]],
  ["HTU21D", () => chips.htu21d("683a7c", "4e856b"), [24.686, 32.338]],
  ["HTU21D", () => chips.htu21d("2a088b", "7c8297"), [-18, 54.791]],
  ["SI7021", () => chips.htu21d("2a088b", "e00214"), [-18, 100]],
  ["HIH6130", () => chips.hih6130("1fff4128"), [2, 50]],
  ["HIH6130", () => chips.hih6130("1fff2220"), [-18.003, 50]],
  ["MPU6050", () => chips.mpu6050([8192, -4096, 16384, -4000]), [0.5, -0.25, 1, 24.765]],
  ["MPU6050", () => chips.mpu6050([0, 0, -16384, -18540]), [0, 0, -1, -18]],
  ["TMP102", () => chips.tmp102("1910"), [25.0625]],
  ["TMP102", () => chips.tmp102("e700"), [-25]],
  ["TMP102", () => chips.tmp102("4b01"), [150]],
  ["MCP9808", () => chips.mcp9808("c191"), [25.0625]],
  ["MCP9808", () => chips.mcp9808("3ee0"), [-18]],
  ["BH1750", () => chips.bh1750("8390"), [28066.667]],
  ["TSL2561", () => chips.tsl2561(0, 0), [0]],
  ["TSL2561", () => chips.tsl2561(20000, 5000), [430], [1]],
  ["TSL2561", () => chips.tsl2561(20000, 11000), [107], [1]],
  ["TSL2561", () => chips.tsl2561(20000, 14000), [41.8], [0.5]],
  ["TSL2561", () => chips.tsl2561(2e6, 5e5), [43000], [100]],
];

it.each(CASES.map(([controller, chip, values, errors = []]) => [controller, values, chip, errors]))(
  "reads a %s at %j, and again after it has lost its power",
  async (controller, values, chip, errors) => {
    const { bus, measure } = attach(controller, chip());
    const first = await measure();
    for (const [index, quantity] of CONTROLLERS[controller].quantities.entries())
      expect(Math.abs(first[quantity] - values[index]), JSON.stringify(first)).toBeLessThan(errors[index] ?? 0.002);
    bus.chip = chip();
    expect(await measure()).toEqual(first);
    bus.chip = undefined;
    expect(await measure()).toBe(NO_ANSWER);
    bus.chip = chip();
    expect(await measure()).toEqual(first);
  },
);

it("has a case for every controller", () => {
  expect(new Set(CASES.map(([controller]) => controller))).toEqual(new Set(Object.keys(CONTROLLERS)));
});

/** It misses each command, but still hears which register to give. */
const deaf = (chip) => ({ ...chip, write: (bytes, ms) => bytes.length === 1 && chip.write(bytes, ms) });

it.each([
  ["SHT31D", "a flipped bit", chips.sht31d("666693beee92"), /checksum/],
  ["HTU21D", "a flipped bit", chips.htu21d("783a7c", "4e856b"), /checksum/],
  ["MS5611", "a flipped bit", chips.ms5611(1, [0x3132, 40126, 36924, 23317, 23282, 33464, 28312, 0x4508]), /checksum/],
  ["MS5611", "no conversion", chips.ms5611(0), /no new measurement/],
  ["HIH6130", "stale data", chips.hih6130("5fff4128"), /no new measurement/],
  ["BME280", "no conversion", deaf(chips.bme280()), /no new measurement/],
  ["MPL115A2", "no conversion", deaf(chips.mpl115a2(507)), /no new measurement/],
  ["MPU6050", "no waking", deaf(chips.mpu6050([1, 1, 1, 1])), /no new measurement/],
  ["TSL2561", "no waking", deaf(chips.tsl2561(100, 10)), /no new measurement/],
  ["TSL2561", "too much light", chips.tsl2561(4e6, 1e6), /saturated/],
  ["BMP180", "another chip's zeros", chips.tmp102("0000"), /no new measurement/],
])("gives no value from a %s with %s", async (controller, _, chip, trouble) => {
  expect(await attach(controller, chip).measure()).toMatch(trouble);
});

it.each([0x2e, 0xf4])("does not mix up a BMP180's quantities when it misses command %i", async (command) => {
  const chip = chips.bmp180(27898, 23843 * 8);
  const { bus, measure } = attach("BMP180", chip);
  const right = await measure();
  bus.chip = { ...chip, write: (bytes, ms) => bytes[1] !== command && chip.write(bytes, ms) };
  expect(await measure()).toMatch(/no new measurement/);
  bus.chip = chip;
  await measure();
  expect(await measure()).toEqual(right);
});

it("gives no humidity from a BMP280 that is taken for a BME280", async () => {
  const chip = chips.bme280({ humidity: 0, humidityTrim: "00000000000000" });
  expect(Object.keys(await attach("BME280", chip).measure())).toEqual(["temperature", "pressure"]);
});

it("does not take the zeros before a thermometer's first conversion for 0 °C", async () => {
  const [before, after] = [chips.mcp9808("0000"), chips.mcp9808("1ee0")];
  const chip = { write: after.write, read: (ms) => (ms < 250 ? before : after).read(ms) };
  expect(await attach("MCP9808", chip).measure()).toEqual({ temperature: -18 });
});
