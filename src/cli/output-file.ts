/** Files that a flag asks to have written. */
import { accessSync, constants, lstatSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../model/errors.js";
import { fileProblem } from "../system/file-problem.js";
import { replaceFile } from "../system/replace-file.js";

/** A path that cannot be written is refused at construction, before the work is done. */
export class OutputFile {
  readonly path: string;
  readonly #flag: string;

  constructor(flag: string, path: string) {
    this.#flag = flag;
    this.path = path;
    this.#attempt(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
      accessSync(existing ? path : dirname(path), constants.W_OK);
    });
  }

  write(text: string): void {
    this.#attempt(() => writeFileSync(this.path, text));
  }

  /** A failure leaves an earlier file whole. A link or a device, such as /dev/stdout, is written through instead. */
  replace(text: string): void {
    if (lstatSync(this.path, { throwIfNoEntry: false })?.isFile()) this.#attempt(() => replaceFile(this.path, text));
    else this.write(text);
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      const problem = fileProblem(error).replace("no such file", "no such folder");
      throw new InputError(`${this.#flag} ${this.path}: ${problem}`);
    }
  }
}

export function reportFile(path: string): OutputFile {
  if (!/\.html?$/i.test(path)) throw new InputError(`--report ${path}: name a file that ends in .html`);
  return new OutputFile("--report", path);
}
