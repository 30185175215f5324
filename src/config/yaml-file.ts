/** Reads a YAML file however an editor saved it, and finds the line of any key in it. */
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
import { formatSize } from "../model/size.js";
import { fileProblem } from "../system/file-problem.js";
import { readAtMost } from "../system/text-file.js";
import type { Path, Problem } from "./tidy.js";
import { describeProblem } from "./validate.js";

const MAX_BYTES = 1e6;
const MAX_DEPTH = 100;
const MOST_PROBLEMS = 20;

const SYNTAX_ADVICE: Record<string, string> = {
  TAB_AS_INDENT: "tabs and spaces are mixed; indent with spaces only",
  MULTIPLE_DOCS: "a second document begins here; remove the --- line",
  BLOCK_AS_IMPLICIT_KEY: "check the indentation here and on the next line, and quote a value that holds a colon",
  BAD_INDENT: "line up the keys of one group, and close each { and [",
  BAD_DQ_ESCAPE: "a backslash in double quotes begins an escape; use single quotes",
  RESOURCE_EXHAUSTION: "the settings are nested too deeply",
};

function readCapped(file: string): Buffer {
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(file, MAX_BYTES);
  } catch (error) {
    throw new InputError(`${file}: ${fileProblem(error)}`);
  }
  if (!bytes) throw new InputError(`${file}: is larger than 1 MB; is it the configuration file?`);
  return bytes;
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

/** The parser takes seconds, and hundreds of megabytes, to find out. Brackets in comments and quotes count too. */
function refuseDeep(text: string, file: string): void {
  let brackets = 0;
  for (const [at, line] of text.split("\n").entries()) {
    let dashes = 0;
    for (const [mark] of line.matchAll(/[[\]{}]|[-?:] /g)) {
      if (mark.length === 1) brackets = Math.max(0, brackets + ("[{".includes(mark) ? 1 : -1));
      else if (brackets === 0) dashes += 1;
      if (brackets + dashes > MAX_DEPTH)
        throw new InputError(`${file}:${at + 1}: ${SYNTAX_ADVICE.RESOURCE_EXHAUSTION}`);
    }
  }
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

  /** `maxContent` bounds the characters that are no comment or space, for a file that must fit a message. */
  constructor(file: string, maxContent: number = MAX_BYTES) {
    this.file = file;
    const text = decode(readCapped(file), file);
    refuseDeep(text, file);
    if (text.length > maxContent && text.replace(/(?:^|\s)#.*|\s/gm, "").length > maxContent)
      throw new InputError(
        `${file}: its settings are over ${formatSize(maxContent)}; send fewer at a time, as patches`,
      );
    this.#document = parseDocument(text, {
      lineCounter: this.#lines,
      prettyErrors: false,
      merge: true,
      // Its own check compares each key with every other.
      uniqueKeys: false,
      logLevel: "error",
    });
    if (this.#document.errors.length > 0) throw this.#syntaxError(this.#document.errors[0]);
    visit(this.#document, {
      Map: (_, { items }): void => {
        const keys = new Set<unknown>();
        for (const { key } of items) {
          if (!isScalar(key) || keys.size < keys.add(key.value).size) continue;
          const { line } = this.#lines.linePos(key.range?.[0] ?? 0);
          throw new InputError(`${file}:${line}: not valid YAML: this key is given twice; remove or rename one`);
        }
      },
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
