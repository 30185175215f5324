/** The sensors that the kernel offers: 1-Wire, IIO, hwmon and the CPU's thermal zone. */
import { readdir, readFile, realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { hwmonSensors, iioSensors, probeValue, type Sensor, scaled } from "./sensors.js";

export interface Device {
  name: string;
  sensors: Sensor[];
}

const THERMOMETER_FAMILIES = /^(?:10|22|28|3b|42)-[0-9a-f]{12}$/;

const list = async (folder: string): Promise<string[]> => (await readdir(folder).catch(() => [])).sort();
const textOf = async (file: string): Promise<string> => (await readFile(file, "utf8").catch(() => "")).trim();

/** Whether the bus lists another chip of this one's kind. One that an overlay declares is listed even while absent. */
async function hasListedTwin(root: string, place: string): Promise<boolean> {
  for (const [bus, file] of [
    ["i2c", "name"],
    ["spi", "modalias"],
  ]) {
    const folder = join(root, "bus", bus, "devices");
    const kind = await textOf(join(folder, place, file));
    for (const other of kind ? await list(folder) : [])
      if (other !== place && (await textOf(join(folder, other, file))) === kind) return true;
  }
  return false;
}

/** Two chips of one kind are told apart by their place on the bus, since the kernel's numbers change between boots. */
async function chips(
  root: string,
  path: string,
  sensorsOf: typeof iioSensors,
  known: ReadonlySet<string>,
): Promise<Device[]> {
  const found = [];
  for (const entry of await list(join(root, path))) {
    const folder = join(root, path, entry);
    const owner = await realpath(join(folder, "device")).catch(() => realpath(folder).then(dirname, () => folder));
    const name = await textOf(join(folder, "name"));
    const driver = await realpath(join(owner, "driver")).then(basename, () => "");
    const sensors = sensorsOf(folder, await list(folder), [name, driver]);
    // 1-Wire probes and the CPU turn up in hwmon a second time.
    if (sensors.length > 0 && !/^(?:w1_slave_temp|cpu_thermal)$/.test(name))
      found.push({ chip: name || entry, place: basename(owner), sensors });
  }
  const devices: Device[] = [];
  for (const { chip, place, sensors } of found) {
    const placed = `${chip}-${place}`;
    const isPlaced =
      known.has(placed) ||
      found.filter((other) => other.chip === chip).length > 1 ||
      (chip !== place && !known.has(chip) && (await hasListedTwin(root, place)));
    const name = isPlaced ? placed : chip;
    devices.push({ name, sensors: sensors.map((sensor) => ({ ...sensor, field: `${name}.${sensor.field}` })) });
  }
  return devices;
}

/** While a chip's twin is absent, the chip keeps the name that is `known` for it. */
export async function findDevices(root: string, known: ReadonlySet<string> = new Set()): Promise<Device[]> {
  const thermometer = (name: string, field: string, file: string, value: Sensor["value"]): Device => {
    return { name, sensors: [{ field, unit: "°C", files: [file], value }] };
  };
  const [w1, thermal] = [join(root, "bus/w1/devices"), join(root, "class/thermal")];
  const probes = (await list(w1)).filter((id) => THERMOMETER_FAMILIES.test(id));
  const devices = probes.map((id) => thermometer(id, id, join(w1, id, "w1_slave"), (texts) => probeValue(texts, id)));
  devices.push(...(await chips(root, "bus/iio/devices", iioSensors, known)));
  devices.push(...(await chips(root, "class/hwmon", hwmonSensors, known)));
  for (const zone of (await list(thermal)).filter((name) => name.startsWith("thermal_zone"))) {
    if (!/cpu|soc|x86_pkg/i.test(await textOf(join(thermal, zone, "type")))) continue;
    return [...devices, thermometer("cpu", "cpu.temp", join(thermal, zone, "temp"), scaled(1000))];
  }
  return devices;
}
