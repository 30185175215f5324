import { readFileSync } from "node:fs";
import { InputError } from "../model/errors.js";
import { fileProblem } from "./file-problem.js";

/** A small text file as an editor may have saved it, without its last line ending. */
export function readTextFile(setting: string, file: string): string {
  try {
    const bytes = readFileSync(file);
    const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
    return new TextDecoder(encoding).decode(bytes).replace(/[\r\n]+$/, "");
  } catch (error) {
    throw new InputError(`${setting} ${file}: ${fileProblem(error)}`);
  }
}
