/** What the files of a 1-Wire, IIO or hwmon device mean. */
import { join } from "node:path";

export interface Sensor {
  field: string;
  unit?: string;
  /** The value's file first, then those that it is computed with. */
  files: string[];
  /** From the text of those files: a value, or the reason why there is none. */
  value(texts: string[]): number | string;
}

type Units = Record<string, [unit: string, divisor: number]>;

/** From the kernel's Documentation/ABI/testing/sysfs-bus-iio and Documentation/hwmon/sysfs-interface. */
const IIO_UNITS: Units = {
  temp: ["°C", 1000],
  humidityrelative: ["%", 1000],
  pressure: ["kPa", 1],
  voltage: ["V", 1000],
  current: ["A", 1000],
  power: ["W", 1000],
  illuminance: ["lx", 1],
  accel: ["m/s²", 1],
  anglvel: ["rad/s", 1],
  magn: ["G", 1],
  concentration: ["%", 1],
  massconcentration: ["µg/m³", 1],
  resistance: ["Ω", 1],
  distance: ["m", 1],
};
const HWMON_UNITS: Units = {
  temp: ["°C", 1000],
  in: ["V", 1000],
  curr: ["A", 1000],
  power: ["W", 1e6],
  energy: ["J", 1e6],
  humidity: ["%", 1000],
  fan: ["rpm", 1],
};

/**
 * IIO drivers that depart from those units: they give whole ones, or a share instead of a percentage. `upTo` is the
 * largest scale, or value if there is no scale, that such a driver gives, so a kernel that mends it is read rightly too.
 */
const DEPARTURES = [
  { driver: /^bme68/, type: "humidityrelative", divisor: 1, upTo: 100 },
  { driver: /^mcp342/, type: "voltage", divisor: 1, upTo: 0.001 },
  { driver: /^mpl3115/, type: "temp", divisor: 1, upTo: 1 },
  { driver: /^hts221/, type: "temp", divisor: 1, upTo: 1 },
  { driver: /^hts221/, type: "humidityrelative", divisor: 1, upTo: 1 },
  { driver: /^sgp(?:30|c3)/, type: "concentration", divisor: 0.01, upTo: Infinity },
];

export function scaled(divisor: number): Sensor["value"] {
  return ([raw, offset = "0", scale = "1"]) => {
    const value = ((Number.parseFloat(raw) + Number.parseFloat(offset)) * Number.parseFloat(scale)) / divisor;
    return Number.isFinite(value) ? Number(value.toPrecision(12)) : "failed read";
  };
}

/** `w1_slave`: nine bytes and the CRC's verdict, then the bytes again and `t=` in thousandths of a degree. */
export function probeValue([text]: string[], id = ""): number | string {
  const match = /^((?:[0-9a-f]{2} ){9}): crc=\w\w (YES|NO)\s.*t=(-?\d+)/s.exec(text);
  if (!match) return "failed read";
  const bytes = Buffer.from(match[1].replaceAll(" ", ""), "hex");
  // A data line that is held low gives nine zeros, whose CRC is right.
  if (match[2] === "NO" || bytes.every((byte) => byte === 0)) return "bad checksum";
  // The kernel drops a MAX31850's fault bit. Of its family, a DS1825 lacks bit 7 of byte 4, and a MAX31826 has 0xff in byte 2.
  if (id.startsWith("3b-") && bytes[4] & 0x80 && bytes[2] !== 0xff && bytes[0] & 0x01) return "open or shorted probe";
  // The power-on value has 0x0c in byte 6; a true 85 °C has 0x10. https://github.com/cpetrich/counterfeit_DS18B20
  if (match[3] === "85000" && bytes[6] === 0x0c) return "brown-out";
  const celsius = Number(match[3]) / 1000;
  return celsius > 125 && bytes.readUInt16LE() === 0x07ff ? "failed read" : celsius;
}

/** `names` are the chip's and its driver's, since some chips are named only by their address. */
export function iioSensors(folder: string, files: string[], names: string[]): Sensor[] {
  return files.flatMap((file): Sensor[] => {
    const [, channel, type, form] = /^in_(([a-z]+).*)_(raw|input)$/.exec(file) ?? [];
    if (!channel || (form === "raw" && files.includes(`in_${channel}_input`))) return [];
    const [offset, scale] = ["offset", "scale"].map((part) =>
      [channel, channel.replace(/\d+/g, ""), type]
        .map((owner) => `in_${owner}_${part}`)
        .find((name) => form === "raw" && files.includes(name)),
    );
    const parts = [file, offset, scale].filter((name) => name !== undefined);
    // Without a scale a raw number is a count, in no unit.
    const isCount = form === "raw" && !scale;
    const [unit, divisor = 1] = (isCount ? undefined : IIO_UNITS[type]) ?? [];
    const departure = DEPARTURES.find(
      (one) => unit && one.type === type && names.some((name) => one.driver.test(name)),
    );
    const value: Sensor["value"] = (texts) => {
      const last = texts[parts.length - 1];
      const convert = scaled(departure && Math.abs(Number(last)) <= departure.upTo ? departure.divisor : divisor);
      return convert([texts[0], offset ? texts[1] : "0", scale ? last : "1"]);
    };
    return [{ field: channel, unit, files: parts.map((name) => join(folder, name)), value }];
  });
}

export function hwmonSensors(folder: string, files: string[]): Sensor[] {
  return files.flatMap((file): Sensor[] => {
    const [, field, type] = /^(([a-z]+)\d+)_input$/.exec(file) ?? [];
    if (!field) return [];
    const [unit, divisor = 1] = HWMON_UNITS[type] ?? [];
    // A fan's fault is a stall, and its speed of 0 is true.
    const parts = type === "temp" && files.includes(`${field}_fault`) ? [file, `${field}_fault`] : [file];
    const value: Sensor["value"] = ([text, fault]) =>
      fault === "1" ? "open or shorted probe" : scaled(divisor)([text]);
    return [{ field, unit, files: parts.map((name) => join(folder, name)), value }];
  });
}
