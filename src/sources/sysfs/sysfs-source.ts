import { MINUTE } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import { runProgram } from "../program.js";
import type { SourceHost } from "../source.js";
import { type Device, findDevices } from "./devices.js";
import type { SysfsOptions } from "./options.js";
import type { Sensor } from "./sensors.js";

const MISSES_BEFORE_FAULT = 3;
const LONGEST_PAUSE_MS = 60 * MINUTE;

/** Sensors that the kernel has a driver for. They are looked for at each poll, so one can be plugged in at any time. */
export class SysfsSource extends PolledSource {
  readonly #options: SysfsOptions;
  readonly #abort = new AbortController();
  readonly #units = new Map<string, string>();
  readonly #failing = new Map<string, { misses: number; retryAt: number }>();
  /** The names that are configured or have been given. */
  readonly #names: Set<string>;
  #devices: Device[] = [];

  constructor(options: SysfsOptions, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
    this.#names = new Set(options.devices);
  }

  override async stop(): Promise<void> {
    await super.stop();
    this.#abort.abort();
  }

  protected has(field: string): boolean {
    return this.#devices.some(({ sensors }) => sensors.some((sensor) => sensor.field === field));
  }

  protected override units(): ReadonlyMap<string, string> {
    return this.#units;
  }

  protected async poll(): Promise<void> {
    const { root, devices: wanted } = this.#options;
    const known = wanted ?? this.#devices.map(({ name }) => name);
    this.#devices = (await findDevices(root, this.#names)).filter(({ name }) => wanted?.includes(name) ?? true);
    for (const { name } of this.#devices) this.#names.add(name);
    for (const name of known.filter((name) => !this.#devices.some((device) => device.name === name))) {
      this.host.fault("disconnected", `${name} is not in ${root}; check its wires, and see \`sentinode ports\``, name);
    }
    if (this.#devices.length > 0) this.host.recovered();
    else if (this.#units.size === 0 && !wanted) {
      this.host.fault("disconnected", `no sensor is in ${root}; load its driver, such as dtoverlay=w1-gpio on a Pi`);
    }
    const fields = new Map<string, Value>();
    for (const { name, sensors } of this.#devices) {
      await this.#read(
        name,
        sensors.filter(({ field }) => !this.onDemand.has(field)),
        fields,
      );
    }
    this.deliver(fields, this.#units);
  }

  protected async fetch(field: string): Promise<Value> {
    const fields = new Map<string, Value>();
    for (const { name, sensors } of this.#devices) {
      await this.#read(
        name,
        sensors.filter((sensor) => sensor.field === field),
        fields,
      );
    }
    return fields.get(field) ?? null;
  }

  /** Another process does the reading: a hung driver would take one of Node's four I/O threads for good. */
  async #read(device: string, sensors: Sensor[], fields: Map<string, Value>): Promise<void> {
    const { misses = 0, retryAt = 0 } = this.#failing.get(device) ?? {};
    if (sensors.length === 0 || performance.now() < retryAt) return;
    const files = [...new Set(sensors.flatMap((sensor) => sensor.files))];
    const { timeout } = this.#options;
    const { stdout, timedOut } = await runProgram(["grep", "-asH", "^", "--", ...files], timeout, this.#abort.signal);
    if (this.stopped) return;
    const lines = stdout.split("\n");
    const textOf = (file: string): string =>
      lines.flatMap((line) => (line.startsWith(`${file}:`) ? line.slice(file.length + 1) : [])).join("\n");
    const values = sensors.map((sensor) => sensor.value(sensor.files.map(textOf)));
    sensors.forEach(({ field, unit }, index) => {
      const value = values[index];
      fields.set(field, typeof value === "number" ? value : null);
      if (unit) this.#units.set(field, unit);
      if (typeof value === "string") this.host.skipped(timedOut ? "no answer" : value);
    });
    if (values.some((value) => typeof value === "number")) {
      this.#failing.delete(device);
      this.host.recovered(device);
      return;
    }
    const pause = timedOut ? Math.min(timeout * 2 ** (misses + 2), LONGEST_PAUSE_MS) : 0;
    this.#failing.set(device, { misses: misses + 1, retryAt: performance.now() + pause });
    if (timedOut) this.host.fault("no-answer", `${device} does not answer; check its wires`, device);
    else if (misses + 1 >= MISSES_BEFORE_FAULT) {
      this.host.fault(
        "read-failed",
        `${device} gives no readings (${values[0]}); check its power and its wires`,
        device,
      );
    }
  }
}
