import { listNames, printable } from "../../model/text.js";
import { GpioTools } from "../../sources/gpio/tools.js";
import { listPorts } from "../../sources/serial/list-ports.js";
import { findDevices } from "../../sources/sysfs/devices.js";

export async function printPorts({ json }: { json?: boolean }): Promise<void> {
  const chips = new GpioTools(undefined, new AbortController().signal).chips().catch(() => []);
  const [serial, gpio, devices] = await Promise.all([listPorts(), chips, findDevices("/sys")]);
  const sysfs = devices.map(({ name, sensors }) => ({ name, fields: sensors.map(({ field }) => field) }));
  const section = (title: string, none: string, rows: (string | undefined)[][]): string[] => [
    title,
    ...(rows.length > 0 ? rows : [[none]]).map((cells) => `  ${printable(cells.filter(Boolean).join("  "))}`),
  ];
  const lines = [
    ...section(
      "Serial ports (serial, bridge, firmata, modbus)",
      "none; plug the device in, with a cable that carries data",
      serial.map(({ path, stablePath, product, serialNumber }) => [
        stablePath ?? path,
        stablePath && `(${path})`,
        product,
        serialNumber && `serialNumber: ${serialNumber}`,
      ]),
    ),
    ...section(
      "GPIO chips (gpio)",
      "none; they are listed if the package gpiod is installed and this user is in the group gpio",
      gpio.map(({ name, label, lines }) => [label, `(${name})`, `${lines} lines`]),
    ),
    ...section(
      "Kernel sensors (sysfs)",
      "none",
      sysfs.map(({ name, fields }) => [name, listNames(fields, 8)]),
    ),
  ];
  process.stdout.write(`${json ? JSON.stringify({ serial, gpio, sysfs }) : lines.join("\n")}\n`);
}
