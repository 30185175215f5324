/** What a device printed, saved as it came: a terminal's log, or a file of Influx lines. */
import { findSeparator, splitCells } from "../formats/csv.js";
import { ANY_DIALECT, type Dialect } from "../formats/dialect.js";
import { parseLine, tidyLine } from "../formats/line.js";
import { LineReader } from "../formats/line-reader.js";
import { splitPrefix } from "../formats/log-prefix.js";
import { OwnTimes } from "../formats/own-times.js";
import type { Decoded } from "../formats/parsed.js";
import { CAMERA_FORMAT, cameraIn, type PixelRows } from "../formats/pixel-rows.js";
import { parseScale } from "../formats/scale.js";
import { isOrdinary, quoteInput, type Skip } from "../formats/skips.js";
import { StreamReader } from "../formats/stream.js";
import { closeSigns } from "../formats/tokens.js";
import { InputError } from "../model/errors.js";
import { isComment } from "./comments.js";
import { deviceFields, type Format, type Line, type ReadOptions, type Row } from "./format.js";
import type { Notes } from "./notes.js";
import { isValue } from "./sampled.js";

type Verdict = Decoded | Skip | undefined;

/** The lines on which a file is judged to be no table. Those before them may be a table's preamble. */
const JUDGED_LINES = 40;
/** A serial monitor puts this between its time and the device's line. */
const MONITOR = /^[\d:. -]{8,30} -> /;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const BINARY = /[\x01\x04-\x08\x0e-\x19]/;

const timeBefore = (text: string): string => splitPrefix(tidyLine(text)).stamp ?? "";

function isPrinted(head: readonly Line[]): boolean {
  const last = head.slice(Math.max(head.length >> 1, head.length - JUDGED_LINES));
  const kinds = last.map(({ text }) => {
    const line = parseLine(text);
    if (MONITOR.test(text) || line.format === "protocol" || parseScale(closeSigns(text.trim()))) return "printed";
    if (line.format !== "pairs") return line.format;
    const hasNumber = [...line.fields.values()].some((value) => typeof value === "number");
    if (hasNumber && line.isPlain && line.lead !== undefined) return "printed";
    return hasNumber && /^[^\d:=]*\p{L}.*[:=]/u.test(splitPrefix(tidyLine(text)).text) ? "printed" : "text";
  });
  const share = (kind: string): number => kinds.filter((one) => one === kind).length / kinds.length;
  return share("printed") >= 1 / 3 && share("columns") < 1 / 4;
}

const cameraOf = (head: readonly Line[]): PixelRows | undefined =>
  cameraIn(head.flatMap(({ number, text }, at) => (number === head[at - 1]?.number + 1 ? text : ["", text])));

/** Puts back the line ends and blank lines that an instrument's checksum covers. */
function frameReader(dialect: Dialect): { read(line: Line): Verdict; stream: StreamReader } {
  let verdict: Verdict;
  let last = 0;
  const ownTimes = new OwnTimes();
  const keep = (found: Verdict): void => {
    if (typeof found === "object") ownTimes.dropRepeats(found);
    verdict = found;
  };
  const stream = new StreamReader(dialect, { reading: keep, skipped: keep, intercept: () => true });
  const read = ({ number, text }: Line): Verdict => {
    verdict = undefined;
    stream.push(Buffer.from(`${last > 0 && number === last + 1 ? "" : "\r\n"}${text}\r\n`, "latin1"));
    last = number;
    return verdict;
  };
  return { read, stream };
}

/** The first lines are gone through beforehand, so that none of them is doubted as the first of its kind. */
function lineReader(dialect: Dialect, head: readonly Line[]): { read(line: Line): Verdict; name: string | undefined } {
  const [camera, reader] = [cameraOf(head), new LineReader(dialect)];
  let last = 0;
  const read = ({ number, text }: Line): Verdict => {
    if (number !== last + 1) camera?.gap();
    last = number;
    const readings = camera?.read(text) ?? reader.read(text);
    return typeof readings === "string" ? readings : readings[0];
  };
  for (const line of [...head, ...head]) read(line);
  return { read, name: camera ? CAMERA_FORMAT : reader.format };
}

/** Series may come one after another, and are sorted under their full names. */
function underSpeaker({ stamp, speaker, fields }: Row): Row {
  const device = speaker?.name;
  return { stamp, device, fields: new Map([...fields].map(([name, value]) => [`${device}.${name}`, value])) };
}

/** Lines that are alike from the first on, and have no cell that is a number or a time, are neither a header nor rows. */
function refuseUnknown(head: readonly Line[]): undefined {
  const shapeOf = ({ text }: Line): string => text.slice(0, 200).replace(/\d+/g, "0");
  const [first, separator] = [shapeOf(head[0]), findSeparator(head)];
  if (!/0.+0/.test(first) || isComment(first) || head.filter((line) => shapeOf(line) === first).length < 3)
    return undefined;
  if (
    head.some(({ text }) =>
      splitCells(text, separator).some((cell) => isValue(cell) || parseLine(cell).format === "columns"),
    )
  )
    return undefined;
  throw new InputError(
    `lines such as ${quoteInput(head[0].text)} are in a format that is not known; convert the file to CSV or JSON lines`,
  );
}

/** Undefined if the lines may be a table. */
export function captureFormat(head: readonly Line[], options: ReadOptions, notes: Notes): Format | undefined {
  if (head.filter(({ text }) => BINARY.test(text)).length * 2 > head.length) {
    throw new InputError(
      "the file holds binary data; an instrument's frames are read from its port, and not from a file",
    );
  }
  const dialect = { ...ANY_DIALECT, device: deviceFields(options) };
  const frames = frameReader(dialect);
  const framed = head.map(frames.read);
  const isFramed = framed.some((verdict) => typeof verdict === "object");
  if (!isFramed && options.timeColumn !== undefined) return undefined;
  if (!isFramed && !isPrinted(head) && !cameraOf(head)) return refuseUnknown(head);
  const { read, name } = isFramed ? { ...frameReader(dialect), name: frames.stream.format } : lineReader(dialect, head);
  if (name === undefined) return undefined;
  notes.assume(`The file is read as a device's output: ${name}.`);
  const stampIn = (verdict: Verdict, { text }: Line): string =>
    typeof verdict === "object" ? String(verdict.stamp ?? timeBefore(text)) : "";
  const verdicts = isFramed ? framed : head.map(lineReader(dialect, head).read);
  const stamps = new Map(head.map((line, index) => [line.number, stampIn(verdicts[index], line)]));
  const hasTimes = [...stamps.values()].some(Boolean);
  const long = hasTimes && name.startsWith("Influx");
  return {
    firstLine: 1,
    timeHeading: hasTimes ? "time" : undefined,
    long,
    exported: false,
    stampOf: ({ number }) => stamps.get(number) ?? "",
    parse(line): Row | string | undefined {
      const verdict = read(line);
      if (typeof verdict !== "object") return verdict && isOrdinary(verdict) ? undefined : verdict;
      const row = { ...verdict, stamp: stampIn(verdict, line) };
      return long && row.speaker ? underSpeaker(row) : row;
    },
  };
}
