import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../model/errors.js";
import { fileProblem } from "../system/file-problem.js";

export function writingReport(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new InputError(`--report ${path}: ${fileProblem(error).replace("no such file", "no such folder")}`);
  }
}

/** A path that cannot be written is refused before the work is done. */
export function checkReportPath(path: string): void {
  if (!/\.html?$/i.test(path)) throw new InputError(`--report ${path}: name a file that ends in .html`);
  writingReport(path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    accessSync(existing ? path : dirname(path), constants.W_OK);
  });
}
