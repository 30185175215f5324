import { parseLine } from "../../formats/line.js";
import { LineSplitter } from "../../formats/line-splitter.js";
import { Recogniser } from "../../formats/recogniser.js";
import { InputError } from "../../model/errors.js";
import type { Value } from "../../model/reading.js";
import { parseBoardLine } from "../bridge/protocol.js";
import { SerialLink } from "./link.js";
import type { PortOptions } from "./port-options.js";

export interface Survey {
  type: "serial" | "bridge" | "firmata";
  format: string;
  /** The last value of each field. */
  fields: Map<string, Value>;
  /** The names of columns, which a device gives at most once, when it starts. */
  columns?: string[];
}

const ENOUGH_READINGS = 20;
/** A version report, and the start of the firmware's name: what Firmata sends when it starts. */
const FIRMATA_GREETING = /f902..f079/;

/** Listens to a port, sending nothing, and says what is on it. */
export async function survey(port: PortOptions, waitMs: number): Promise<Survey | undefined> {
  const recogniser = new Recogniser();
  const fields = new Map<string, Value>();
  let [readings, tail] = [0, ""];
  let columns: string[] | undefined;
  let link: SerialLink | undefined;
  let timer: NodeJS.Timeout | undefined;
  return new Promise<Survey | undefined>((resolve, reject) => {
    const conclude = (): void =>
      resolve(readings > 1 ? { type: "serial", format: recogniser.format ?? "lines", fields, columns } : undefined);
    const hear = (text: string): void => {
      if (parseBoardLine(text)) resolve({ type: "bridge", format: "the firmware bridge", fields: new Map() });
      const line = parseLine(text);
      const reading = recogniser.take(line);
      if (typeof reading === "string") return;
      for (const [name, value] of reading.fields) fields.set(name, value);
      columns = line.format === "columns" ? [...reading.fields.keys()] : undefined;
      if (++readings >= ENOUGH_READINGS) conclude();
    };
    const lines = new LineSplitter(hear, () => {});
    const data = (chunk: Buffer): void => {
      tail = tail.slice(-16) + chunk.toString("hex");
      if (FIRMATA_GREETING.test(tail)) resolve({ type: "firmata", format: "Firmata", fields: new Map() });
      lines.push(chunk);
    };
    const fault = (_kind: string, message: string): void => reject(new InputError(message));
    link = new SerialLink(port, { fault }, { opened: () => {}, data, closed: () => {} });
    timer = setTimeout(conclude, waitMs);
    link.start();
  }).finally(() => {
    clearTimeout(timer);
    return link?.stop();
  });
}
