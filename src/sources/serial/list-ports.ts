import { readdir, readFile, realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

export interface PortInfo {
  path: string;
  /** The name under /dev/serial/by-id, which survives replugging. */
  stablePath?: string;
  product?: string;
  serialNumber?: string;
  usbId?: string;
}

const attribute = (folder: string, name: string): Promise<string | undefined> =>
  readFile(join(folder, name), "utf8").then(
    (text) => text.trim(),
    () => undefined,
  );

/** The serial ports that are attached. On Linux it reads sysfs, since serialport's own list needs udevadm. */
export async function listPorts(root: string = "/"): Promise<PortInfo[]> {
  if (process.platform !== "linux") {
    const ports = await (await import("serialport")).SerialPort.list();
    return ports.map(({ path, manufacturer, serialNumber }) => ({ path, product: manufacturer, serialNumber }));
  }
  const stablePaths = new Map<string, string>();
  const byId = join(root, "dev/serial/by-id");
  for (const name of await readdir(byId).catch(() => [])) {
    stablePaths.set(basename(await realpath(join(byId, name)).catch(() => "")), join(byId, name));
  }
  const ports: PortInfo[] = [];
  const ttys = join(root, "sys/class/tty");
  for (const name of (await readdir(ttys).catch(() => [])).sort()) {
    const device = await realpath(join(ttys, name, "device")).catch(() => undefined);
    // Type 0 is a legacy port with no UART behind it.
    if (!device || (await attribute(join(ttys, name), "type")) === "0") continue;
    ports.push({ path: join(root, "dev", name), stablePath: stablePaths.get(name), ...(await usbIdentity(device)) });
  }
  return ports;
}

async function usbIdentity(device: string): Promise<Partial<PortInfo>> {
  for (const folder of [dirname(device), dirname(dirname(device))]) {
    const names = ["idVendor", "idProduct", "manufacturer", "product", "serial"];
    const [vendor, id, maker, product, serialNumber] = await Promise.all(names.map((name) => attribute(folder, name)));
    if (!vendor) continue;
    return { usbId: `${vendor}:${id}`, product: [maker, product].filter(Boolean).join(" ") || undefined, serialNumber };
  }
  return {};
}
