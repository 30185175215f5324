/** The sensors that the kernel offers: 1-Wire, IIO, hwmon and the CPU's thermal zone. */
import { readdir, readFile, realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

export interface Sensor {
  field: string;
  unit?: string;
  /** The value's file first, then those that it is computed with. */
  files: string[];
  /** From the text of those files: a value, or the reason why there is none. */
  value(texts: string[]): number | string;
}

export interface Device {
  name: string;
  sensors: Sensor[];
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
const THERMOMETER_FAMILIES = /^(?:10|22|28|3b|42)-[0-9a-f]{12}$/;

const list = async (folder: string): Promise<string[]> => (await readdir(folder).catch(() => [])).sort();
const textOf = async (file: string): Promise<string> => (await readFile(file, "utf8").catch(() => "")).trim();

function scaled(divisor: number): Sensor["value"] {
  return ([raw, offset = "0", scale = "1"]) => {
    const value = ((Number.parseFloat(raw) + Number.parseFloat(offset)) * Number.parseFloat(scale)) / divisor;
    return Number.isFinite(value) ? Number(value.toPrecision(12)) : "failed read";
  };
}

/** `w1_slave`: nine bytes and the CRC's verdict, then the bytes again and `t=` in thousandths of a degree. */
export function probeValue([text]: string[]): number | string {
  const match = /^((?:[0-9a-f]{2} ){9}): crc=\w\w (YES|NO)\s.*t=(-?\d+)/s.exec(text);
  if (!match) return "failed read";
  // A data line that is held low gives nine zeros, whose CRC is right.
  if (match[2] === "NO" || /^(?:00 )+$/.test(match[1])) return "bad checksum";
  // The power-on value has 0x0c in byte 6; a true 85 °C has 0x10. https://github.com/cpetrich/counterfeit_DS18B20
  if (match[3] === "85000" && match[1].split(" ")[6] === "0c") return "brown-out";
  const celsius = Number(match[3]) / 1000;
  return celsius > 125 && match[1].startsWith("ff 07") ? "failed read" : celsius;
}

function iioSensors(folder: string, files: string[]): Sensor[] {
  return files.flatMap((file): Sensor[] => {
    const [, channel, type, form] = /^in_(([a-z]+).*)_(raw|input)$/.exec(file) ?? [];
    if (!channel || (form === "raw" && files.includes(`in_${channel}_input`))) return [];
    const [unit, divisor = 1] = IIO_UNITS[type] ?? [];
    if (form === "input") return [{ field: channel, unit, files: [join(folder, file)], value: scaled(divisor) }];
    const [offset, scale] = ["offset", "scale"].map((part) =>
      [channel, channel.replace(/\d+/g, ""), type]
        .map((owner) => `in_${owner}_${part}`)
        .find((name) => files.includes(name)),
    );
    const parts = [file, offset, scale].filter((name) => name !== undefined);
    // Without a scale the number is a count, in no unit.
    const convert = scaled(scale ? divisor : 1);
    const value: Sensor["value"] = (texts) =>
      convert([texts[0], offset ? texts[1] : "0", scale ? texts[parts.length - 1] : "1"]);
    return [{ field: channel, unit: scale && unit, files: parts.map((name) => join(folder, name)), value }];
  });
}

function hwmonSensors(folder: string, files: string[]): Sensor[] {
  return files.flatMap((file): Sensor[] => {
    const [, field, type] = /^(([a-z]+)\d+)_input$/.exec(file) ?? [];
    const [unit, divisor = 1] = HWMON_UNITS[type] ?? [];
    return field ? [{ field, unit, files: [join(folder, file)], value: scaled(divisor) }] : [];
  });
}

/** Two chips of one kind are told apart by their place on the bus, since the kernel's numbers change between boots. */
async function chips(parent: string, sensorsOf: typeof iioSensors): Promise<Device[]> {
  const found = [];
  for (const entry of await list(parent)) {
    const folder = join(parent, entry);
    const owner = await realpath(join(folder, "device")).catch(() => realpath(folder).then(dirname, () => folder));
    const [name, sensors] = [await textOf(join(folder, "name")), sensorsOf(folder, await list(folder))];
    // 1-Wire probes and the CPU turn up in hwmon a second time.
    if (sensors.length > 0 && !/^(?:w1_slave_temp|cpu_thermal)$/.test(name))
      found.push({ chip: name || entry, place: basename(owner), sensors });
  }
  const chipNames = found.map(({ chip }) => chip);
  return found.map(({ chip, place, sensors }) => {
    const name = chipNames.indexOf(chip) === chipNames.lastIndexOf(chip) ? chip : `${chip}-${place}`;
    return { name, sensors: sensors.map((sensor) => ({ ...sensor, field: `${name}.${sensor.field}` })) };
  });
}

export async function findDevices(root: string): Promise<Device[]> {
  const thermometer = (name: string, field: string, file: string, value: Sensor["value"]): Device => {
    return { name, sensors: [{ field, unit: "°C", files: [file], value }] };
  };
  const [w1, thermal] = [join(root, "bus/w1/devices"), join(root, "class/thermal")];
  const probes = (await list(w1)).filter((id) => THERMOMETER_FAMILIES.test(id));
  const devices = probes.map((id) => thermometer(id, id, join(w1, id, "w1_slave"), probeValue));
  devices.push(...(await chips(join(root, "bus/iio/devices"), iioSensors)));
  devices.push(...(await chips(join(root, "class/hwmon"), hwmonSensors)));
  for (const zone of (await list(thermal)).filter((name) => name.startsWith("thermal_zone"))) {
    if (!/cpu|soc|x86_pkg/i.test(await textOf(join(thermal, zone, "type")))) continue;
    return [...devices, thermometer("cpu", "cpu.temp", join(thermal, zone, "temp"), scaled(1000))];
  }
  return devices;
}
