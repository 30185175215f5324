// Takes zip archives apart and puts them together, to make faulty workbooks.
import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { fromBufferPromise } from "yauzl";

export const workbook = (name) => readFileSync(new URL(`workbooks/${name}.xlsx`, import.meta.url));

export async function unzip(bytes) {
  const archive = await fromBufferPromise(bytes);
  const parts = {};
  for await (const entry of archive.eachEntry()) {
    parts[entry.fileName] = await buffer(await archive.openReadStreamPromise(entry));
  }
  return parts;
}

const little = (size, ...numbers) =>
  Buffer.from(numbers.flatMap((number) => Array.from({ length: size }, (_, byte) => (number >>> (8 * byte)) & 255)));

/** `claim` may misstate a part's size or checksum. */
export function zip(parts, claim = (_path, truth) => truth) {
  const [files, index] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const gzip = gzipSync(content);
    const [name, packed] = [Buffer.from(path), gzip.subarray(10, -8)];
    const { crc, size } = claim(path, { crc: gzip.readUInt32LE(gzip.length - 8), size: Buffer.byteLength(content) });
    const about = [little(2, 20, 0, 8, 0, 33), little(4, crc, packed.length, size), little(2, name.length, 0)];
    index.push(little(4, 0x02014b50), little(2, 20), ...about, little(2, 0, 0, 0), little(4, 0, offset), name);
    files.push(Buffer.concat([little(4, 0x04034b50), ...about, name, packed]));
    offset += files.at(-1).length;
  }
  const list = Buffer.concat(index);
  const end = [little(4, 0x06054b50, 0), little(2, files.length, files.length), little(4, list.length, offset)];
  return Buffer.concat([...files, list, ...end, little(2, 0)]);
}
