import type { Speaker } from "../model/reading.js";
import { type Dialect, isDescribed } from "./dialect.js";
import { Headings, titleOf } from "./headings.js";
import { Legibility } from "./legibility.js";
import { tidyLine } from "./line.js";
import { splitPrefix } from "./log-prefix.js";
import { type Decoded, type Line, refused } from "./parsed.js";
import { Places } from "./places.js";
import { Recogniser } from "./recogniser.js";
import type { Skip } from "./skips.js";
import { SpeakerFinder } from "./speakers.js";

/** One device's lines, in their order: which of them are readings, and whose. */
export class LineReader {
  readonly #dialect: Dialect;
  readonly #recogniser: Recogniser;
  readonly #speakers: SpeakerFinder;
  readonly #headings = new Headings();
  readonly #places = new Places();
  readonly #legibility: Legibility | undefined;
  #hadChecksum = false;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
    this.#recogniser = new Recogniser(dialect.fields);
    this.#legibility = isDescribed(dialect) ? undefined : new Legibility();
    this.#speakers = new SpeakerFinder(dialect.device);
  }

  /** A phrase for the format, once it is known. */
  get format(): string | undefined {
    return this.#recogniser.format;
  }

  /** The port was opened again. The next line may be cut. */
  reopened(): void {
    this.#recogniser.reopened();
    this.#headings.close();
  }

  /** For a stream, in which a shape must repeat before it is believed. */
  read(text: string): Decoded[] | Skip {
    return this.#read(text, (line) => this.#recogniser.take(line));
  }

  /** For a line that is known to be whole, and to be meant as a reading. */
  trust(text: string): Decoded[] | Skip {
    return this.#read(text, (line) => {
      if (line.format === "words" || (line.format === "pairs" && line.header)) this.#recogniser.take(line);
      if (line.format === "refused") return line.reason;
      return line.format === "protocol" ? line.readings : (this.#glimpse(line) ?? "not a reading");
    });
  }

  #read(text: string, judge: (line: Line) => Decoded[] | Skip): Decoded[] | Skip {
    const line = this.#checked(this.#dialect.parse(text));
    if (line.format === "noise") this.#headings.close();
    const heading = this.#headingIn(line, text);
    if (heading && (this.#headings.open(...heading) || line.format === "text")) {
      this.#recogniser.passOver();
      return "heading";
    }
    const doubt = this.#legibility?.judge(line, text);
    if (doubt) {
      this.#recogniser.passOver();
      return doubt;
    }
    const verdict = judge(line);
    if (heading) return verdict;
    // A line that is not yet believed still shows who else is there.
    const readings = typeof verdict === "string" ? (this.#glimpse(line) ?? []) : verdict;
    for (const reading of readings) {
      const speaker = reading.speaker ?? this.#speakerOf(reading, line, verdict === "cut line");
      if (speaker === null) return typeof verdict === "string" ? verdict : "unclear device";
      reading.speaker = speaker;
      if (line.format === "json") reading.fields = this.#places.settle(reading.fields, speaker?.name);
    }
    return verdict;
  }

  /** A device that gives checksums gives them always: a line without one has lost its end. */
  #checked(line: Line): Line {
    const hasChecksum = "hasChecksum" in line ? line.hasChecksum : undefined;
    this.#hadChecksum ||= hasChecksum === true;
    const isFragment = hasChecksum === false || (hasChecksum === undefined && line.format === "columns");
    return this.#hadChecksum && isFragment ? refused("bad checksum") : line;
  }

  #glimpse(line: Line): Decoded[] | undefined {
    if (line.format === "columns") return [this.#recogniser.name(line)];
    return line.format === "json" || line.format === "pairs" ? [line] : undefined;
  }

  #headingIn(line: Line, text: string): [name: string, kind: string] | undefined {
    if (this.#dialect.device?.length === 0) return undefined;
    const mayBeTitle = line.format === "text" || (line.format === "pairs" && line.isLoose);
    const title = mayBeTitle ? titleOf(splitPrefix(tidyLine(text)).text) : undefined;
    if (title !== undefined) return [title, title.replace(/\d+/g, "")];
    if (line.format !== "pairs" || line.fields.size > 1) return undefined;
    const [[key, value]] = line.fields;
    if (!(this.#dialect.device ?? this.#speakers.keysIn(line.fields)).includes(key)) return undefined;
    return [typeof value === "number" ? `${key.split(" ")[0]} ${value}` : String(value), key];
  }

  #speakerOf({ fields }: Decoded, line: Line, isCut: boolean): Speaker | undefined | null {
    const heading = line.format === "json" || line.format === "protocol" ? undefined : this.#headings.over(fields);
    if (heading === null) return null;
    const own =
      "lead" in line && line.lead !== undefined ? line.lead : line.format === "pairs" ? firstWordOf(line) : undefined;
    const lead = [heading, own].filter(Boolean).join(" ") || undefined;
    const isColumns = line.format === "columns";
    if (!isCut) return this.#speakers.identify(fields, lead, isColumns);
    this.#speakers.overhear(fields, lead, isColumns);
    return null;
  }
}

/** In `Rotation X: 1, Y: 2` and `node1 t=4 rh=60`, the first name's first words are those of the whole line. */
function firstWordOf({ fields }: Decoded): string | undefined {
  const [first, ...others] = fields.keys();
  const at = first.lastIndexOf(" ");
  const isPlain = (name: string): boolean => !name.includes(" ");
  return at > 0 && others.some(isPlain) ? first.slice(0, at) : undefined;
}
