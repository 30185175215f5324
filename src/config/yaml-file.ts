/** Reads a YAML file however an editor saved it, and finds the line of any key in it. */
import { closeSync, openSync, readSync } from "node:fs";
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  Scalar,
  visit,
  type YAMLError,
} from "yaml";
import { InputError, messageOf } from "../model/errors.js";
import { fileProblem } from "../system/file-problem.js";
import type { Path, Problem } from "./tidy.js";
import { describeProblem } from "./validate.js";

const MAX_BYTES = 1e6;
const MOST_PROBLEMS = 20;

const SYNTAX_ADVICE: Record<string, string> = {
  TAB_AS_INDENT: "tabs and spaces are mixed; indent with spaces only",
  DUPLICATE_KEY: "this key is given twice; remove or rename one",
  MULTIPLE_DOCS: "a second document begins here; remove the --- line",
  BLOCK_AS_IMPLICIT_KEY: "check the indentation here and on the next line, and quote a value that holds a colon",
  BAD_INDENT: "line up the keys of one group, and close each { and [",
  BAD_DQ_ESCAPE: "a backslash in double quotes begins an escape; use single quotes",
  RESOURCE_EXHAUSTION: "the settings are nested too deeply",
};

function readCapped(file: string): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_BYTES + 1);
  let length = 0;
  try {
    const descriptor = openSync(file, "r");
    try {
      for (let count = 1; count > 0 && length < bytes.length; length += count) {
        count = readSync(descriptor, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw new InputError(`${file}: ${fileProblem(error)}`);
  }
  if (length > MAX_BYTES) throw new InputError(`${file}: is larger than 1 MB; is it the configuration file?`);
  return bytes.subarray(0, length);
}

function decode(bytes: Buffer, file: string): string {
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0);
  const text = new TextDecoder(littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8").decode(bytes);
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/^\ufeff/, "").replaceAll("\u00a0", " "));
  const damaged = lines.findIndex((line) => /[\ufffd\0]/.test(line.replace(/(^|\s)#[^"']*$/, "")));
  if (damaged >= 0) throw new InputError(`${file}:${damaged + 1}: this line is not UTF-8 text; save the file as UTF-8`);
  // YAML forbids tabs as indentation. Where nothing else indents, their meaning is plain.
  const onlyTabs = !lines.some((line) => /^ +[^\s#]/.test(line));
  const indent = (line: string): string => line.replace(/^\t+/, (tabs) => "  ".repeat(tabs.length));
  return (onlyTabs ? lines.map(indent) : lines).join("\n");
}

interface Placed {
  file: string;
  line: number;
  text: string;
}

/** One line for each problem: file, line, key and the way out. */
export function listProblems(problems: readonly Problem[], place: (problem: Problem) => Placed): string {
  const placed = problems.slice(0, MOST_PROBLEMS).map(place);
  placed.sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line);
  const lines = placed.map(({ text }) => text);
  if (problems.length > MOST_PROBLEMS) lines.push(`and ${problems.length - MOST_PROBLEMS} more`);
  return lines.join("\n");
}

export class YamlFile {
  readonly data: unknown;
  readonly file: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;

  constructor(file: string) {
    this.file = file;
    const text = decode(readCapped(file), file);
    this.#document = parseDocument(text, {
      lineCounter: this.#lines,
      prettyErrors: false,
      merge: true,
      logLevel: "error",
    });
    if (this.#document.errors.length > 0) throw this.#syntaxError(this.#document.errors[0]);
    visit(this.#document, {
      Alias: (_, alias, around): void => {
        if (!around.some((node) => isNode(node) && node.anchor === alias.source)) return;
        const { line } = this.#lines.linePos(alias.range?.[0] ?? 0);
        throw new InputError(`${file}:${line}: *${alias.source} stands within its own anchor; take it out`);
      },
    });
    try {
      this.data = this.#document.toJS() ?? {};
    } catch (error) {
      throw new InputError(`${file}: ${messageOf(error)}`);
    }
  }

  /** For a file of differences, in which `null` removes. A key that is only left empty is `undefined` here. */
  differences(): unknown {
    const document = this.#document.clone();
    visit(document, {
      Pair(_, pair): void {
        if (pair.value === null || (isScalar(pair.value) && pair.value.value === null && pair.value.source === ""))
          pair.value = new Scalar(undefined);
      },
    });
    return document.toJS() ?? {};
  }

  place(problem: Problem): Placed {
    const line = this.#lineOf(problem.path);
    return { file: this.file, line, text: `${this.file}:${line}: ${describeProblem(problem)}` };
  }

  error(problems: readonly Problem[]): InputError {
    return new InputError(listProblems(problems, (problem) => this.place(problem)));
  }

  #syntaxError({ code, pos, message }: YAMLError): InputError {
    // The parser's own message can quote the text after a colon, which may be a secret.
    const advice = SYNTAX_ADVICE[code] ?? `${message.split(": ")[0]}; write each setting as \`key: value\``;
    return new InputError(`${this.file}:${this.#lines.linePos(pos[0]).line}: not valid YAML: ${advice}`);
  }

  /** The line of the key, or of the nearest group around it that exists. */
  #lineOf(path: Path): number {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const key of path) {
      const pair =
        isMap(node) && node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key));
      node = pair ? pair.value : isSeq(node) ? node.items[Number(key)] : undefined;
      const marker = pair ? pair.key : node;
      if (isNode(marker)) offset = marker.range?.[0] ?? offset;
    }
    return Math.max(1, this.#lines.linePos(offset).line);
  }
}
