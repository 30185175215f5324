import { closeSync, openSync, readSync } from "node:fs";
import { InputError } from "../model/errors.js";
import { formatSize, MB } from "../model/size.js";
import { fileProblem } from "./file-problem.js";

/** Undefined if the file has more. Its stated size is not asked for, since a pipe or a device has none. */
export function readAtMost(file: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(file, "r");
  try {
    const chunks: Buffer[] = [];
    const chunk = Buffer.allocUnsafe(2 ** 16);
    for (let length = 0; length <= maxBytes; ) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, count)));
      length += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** A small text file as an editor may have saved it, without its last line ending. */
export function readTextFile(setting: string, file: string, maxBytes: number = 16 * MB): string {
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(file, maxBytes);
  } catch (error) {
    throw new InputError(`${setting} ${file}: ${fileProblem(error)}`);
  }
  if (!bytes)
    throw new InputError(`${setting} ${file}: the file is over ${formatSize(maxBytes)}; is it the right one?`);
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  let end = text.length;
  while (text[end - 1] === "\r" || text[end - 1] === "\n") end -= 1;
  return text.slice(0, end);
}
