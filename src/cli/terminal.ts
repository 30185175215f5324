import { once } from "node:events";
import { markAfter } from "../display/mark.js";
import type { Event } from "../model/event.js";
import { printable } from "../model/text.js";

/** Writes results as they are, and waits if the reader is slow. */
export async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export const print = (line: string): Promise<void> => write(`${printable(line)}\n`);

/** For a caller that cannot wait for a slow reader. */
export function say(line: string = ""): void {
  process.stdout.write(`${printable(line)}\n`);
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

export function eventLine(event: Event): string {
  const { detectedAt, timeDoubtful, severity, type, id, summary } = event;
  return `${formatTime(detectedAt)}${timeDoubtful ? "?" : " "} ${severity.padEnd(8)} ${type.padEnd(6)}  ${summary}${markAfter(event)}  [${id}]`;
}
