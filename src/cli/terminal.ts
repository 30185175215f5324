import { once } from "node:events";
import type { Event } from "../model/event.js";
import { printable } from "../model/text.js";

/** Writes one line of results, and waits if the reader is slow. */
export async function print(line: string): Promise<void> {
  if (!process.stdout.write(`${printable(line)}\n`)) await once(process.stdout, "drain");
}

export function warn(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** Resolves with the signal's name at Ctrl-C or SIGTERM. */
export function interruption(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, resolve);
  });
}

export const formatTime = (time: string | number): string =>
  `${new Date(time).toISOString().slice(0, 19).replace("T", " ")}Z`;

export function eventLine({ detectedAt, timeDoubtful, severity, type, id, summary }: Event): string {
  return `${formatTime(detectedAt)}${timeDoubtful ? "?" : " "} ${severity.padEnd(8)} ${type.padEnd(6)}  ${summary}  [${id}]`;
}
