/** The XML parts of a workbook's zip archive, unpacked a piece at a time and within bounds. */
import * as zlib from "node:zlib";
import { Parser } from "saxen";
import { type Entry, fromBufferPromise, type ZipFile } from "yauzl";
import { InputError, messageOf } from "../../model/errors.js";

export const MB = 2 ** 20;
const MAX_PACKED = 64 * MB;
/** A sheet of numbers packs to about a tenth. */
const MAX_RATIO = 200;
const MAX_PARTS = 10_000;
/** The most XML without an element in it. */
const MAX_STRETCH = MB;

/** Names come without their namespace's prefix. */
export interface Visitor {
  open(name: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
}

export const tooLarge = (what: string): InputError =>
  new InputError(`the workbook is too large: ${what}; save the sheet as CSV`);

export const damaged = (why: string): InputError =>
  new InputError(`the workbook or zip archive is cut short or damaged (${why}); copy it again`);

const explained = (error: unknown): InputError => (error instanceof InputError ? error : damaged(messageOf(error)));
const local = (name: string): string => name.slice(name.indexOf(":") + 1);

export class Archive {
  readonly #zip: ZipFile;
  readonly #parts: Map<string, Entry>;

  private constructor(zip: ZipFile, parts: Map<string, Entry>) {
    this.#zip = zip;
    this.#parts = parts;
  }

  /** A zip's index is at its end, so the packed file is held in memory. */
  static async open(bytes: AsyncIterable<Buffer>): Promise<Archive> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size > MAX_PACKED) throw tooLarge(`the file has over ${MAX_PACKED / MB} MB`);
      chunks.push(chunk);
    }
    try {
      const zip = await fromBufferPromise(Buffer.concat(chunks));
      if (zip.entryCount > MAX_PARTS) throw tooLarge(`it has over ${MAX_PARTS} parts`);
      const parts = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) parts.set(entry.fileName.toLowerCase(), entry);
      return new Archive(zip, parts);
    } catch (error) {
      throw explained(error);
    }
  }

  has(path: string): boolean {
    return this.#parts.has(path.toLowerCase());
  }

  async read(path: string, maxBytes: number, visitor: Visitor): Promise<void> {
    for await (const _ of this.walk(path, maxBytes, visitor));
  }

  /** Pauses after each piece. yauzl stops a part that outgrows its stated size, so that size can be trusted. */
  async *walk(path: string, maxBytes: number, visitor: Visitor): AsyncGenerator<void> {
    const entry = this.#parts.get(path.toLowerCase());
    if (!entry) throw damaged(`${path} is missing`);
    if (entry.uncompressedSize > Math.min(maxBytes, MB + entry.compressedSize * MAX_RATIO)) {
      throw tooLarge(`${path} would unpack to ${Math.ceil(entry.uncompressedSize / MB)} MB`);
    }
    let [stretch, checksum] = [0, 0];
    const parser = new Parser()
      .on("openTag", (name, attributes, decode) => {
        stretch = 0;
        visitor.open(local(name), (wanted) => {
          const all = attributes();
          const value = all[wanted] ?? Object.entries(all).find(([key]) => local(key) === wanted)?.[1];
          return value && decode(value);
        });
      })
      .on("text", (text, decode) => visitor.text?.(decode(text)))
      .on("cdata", (text) => visitor.text?.(text))
      .on("closeTag", (name) => visitor.close?.(local(name)));
    const decoder = new TextDecoder();
    // Node has `crc32` from 20.15 on.
    const { crc32 } = zlib as Partial<typeof zlib>;
    try {
      for await (const chunk of await this.#zip.openReadStreamPromise(entry)) {
        if (stretch > MAX_STRETCH) throw tooLarge("a cell has over 1 MB");
        stretch += chunk.length;
        checksum = crc32?.(chunk, checksum) ?? entry.crc32;
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      if (checksum !== entry.crc32) throw damaged(`${path} fails its checksum`);
      parser.end();
    } catch (error) {
      throw explained(error);
    }
  }
}
