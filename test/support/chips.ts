// Stand-ins for I2C chips. Each takes `write(bytes, ms)` and `read(ms)`, which gives nothing where the chip would not
// acknowledge. They start as after power-on, and a conversion takes the longest time that the chip may need.
const hex = (text) => Buffer.from(text, "hex");
const bigEndian = (value, length) => hex(value.toString(16).padStart(2 * length, "0"));
const words = (values) => Buffer.concat(values.map((value) => bigEndian(value & 0xffff, 2)));

/** Registers of one byte. `convert(register, value)` may give `[ms, register, bytes]`, a result that comes later. */
function bank(contents, convert = () => undefined) {
  const registers = Buffer.alloc(256);
  for (const [at, bytes] of contents) registers.set(bytes, at);
  let [pointer, pending] = [0, undefined];
  return {
    write([register, value], ms) {
      pointer = register;
      if (value === undefined) return;
      registers[register] = value;
      const result = convert(register, value, registers);
      if (result) pending = { readyAt: ms + result[0], at: result[1], bytes: result[2] };
    },
    read(ms) {
      if (ms >= pending?.readyAt) registers.set(pending.bytes, pending.at);
      return registers.subarray(pointer);
    },
  };
}

/** `commands` gives each command's time and reply. Until then, and after one read, the chip says `early`. */
function commanded(commands, early) {
  let [readyAt, reply] = [Infinity, undefined];
  return {
    write(bytes, ms) {
      const [takes = Infinity, result] = commands[Buffer.from(bytes).toString("hex")] ?? [];
      [readyAt, reply] = [ms + takes, result];
    },
    read(ms) {
      if (ms < readyAt) return early && hex(early);
      readyAt = Infinity;
      return hex(reply);
    },
  };
}

/** The trimming of the worked example in the BMP280's data sheet. */
const TRIM_280 = words([27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000]).swap16();

export function bme280({ temperature = 519888, humidity = 28000, humidityTrim = "6a01001329031e" } = {}) {
  const result = (hasHumidity) =>
    Buffer.concat([
      bigEndian(415148 << 4, 3),
      bigEndian(temperature << 4, 3),
      words([hasHumidity ? humidity : 0x8000]),
    ]);
  const contents = [
    [0x88, TRIM_280],
    [0xa1, [75]],
    [0xe1, hex(humidityTrim)],
    [0xf7, hex("8000008000008000")],
  ];
  return bank(
    contents,
    (register, value, { 242: oversampling }) => register === 0xf4 && value & 3 && [113, 0xf7, result(oversampling)],
  );
}

/** The trimming of the worked example in its data sheet. */
export function bmp180(temperature, pressure) {
  const trim = words([408, -72, -14383, 32741, 32757, 23153, 6190, 4, -32768, -8711, 2868]);
  const results = { 46: [4.5, 0xf6, bigEndian(temperature, 2)], 244: [25.5, 0xf6, bigEndian(pressure << 5, 3)] };
  return bank([[0xaa, trim]], (register, value) => register === 0xf4 && results[value]);
}

export function ms5611(temperature, prom = [0x3132, 40127, 36924, 23317, 23282, 33464, 28312, 0x4508]) {
  let [command, conversion] = [0, undefined];
  return {
    write([byte], ms) {
      command = byte;
      if (byte === 0x48 || byte === 0x58)
        conversion = { readyAt: ms + 9.04, raw: byte === 0x48 ? 9085466 : temperature };
    },
    read(ms) {
      if (command >= 0xa0) return words([prom[(command - 0xa0) / 2]]);
      const raw = command === 0 && ms >= conversion?.readyAt ? conversion.raw : 0;
      conversion = undefined;
      return bigEndian(raw, 3);
    },
  };
}

export const mpl115a2 = (temperature) =>
  bank([[4, hex("3eceb3f9c51733c8")]], (register) => register === 0x12 && [3, 0, words([410 << 6, temperature << 6])]);

export const sht31d = (reply) => commanded({ 2400: [15.5, reply] });
export const htu21d = (temperature, humidity) => commanded({ f3: [50, temperature], f5: [23, humidity] });
export const hih6130 = (reply) => commanded({ "00": [45, reply] }, "40000000");
export const bh1750 = (reply) => commanded({ 20: [180, reply] }, "0000");
export const tmp102 = (word) => bank([[0, hex(word)]]);
export const mcp9808 = (word) => bank([[5, hex(word)]]);

export const mpu6050 = (counts) =>
  bank([[0x6b, [0x40]]], (register, value) => register === 0x6b && !(value & 0x40) && [100, 0x3b, words(counts)]);

/** The light is given as the counts of 402 ms at a gain of 16, if there were no limit to them. */
export const tsl2561 = (broadband, infrared) =>
  bank([[0x81, [0x02]]], (register, value, { 129: timing }) => {
    const [ms, cycles, most] = [
      [13.7, 11, 5047],
      [101, 81, 37177],
      [402, 322, 65535],
    ][timing & 3];
    const count = (light) => Math.min(Math.round((light * cycles) / 322 / (timing & 0x10 ? 1 : 16)), most);
    return register === 0x80 && value === 3 && [ms, 0xac, words([count(broadband), count(infrared)]).swap16()];
  });
