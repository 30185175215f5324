// A file's readings, in forms that are easy to compare.
import { Recording } from "../../src/recording/recording.js";

export async function* chunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function readStream(stream, options) {
  const file = await Recording.open(stream, options);
  const [rows, units, values, devices] = [[], {}, {}, {}];
  try {
    for await (const batch of file.readings()) {
      for (const { time, fields, device, units: known } of batch) {
        rows.push([new Date(time).toISOString().replace(".000", ""), Object.fromEntries(fields)]);
        Object.assign(units, Object.fromEntries(known ?? []));
        for (const [name, value] of fields) {
          values[name] ??= [];
          values[name].push(value);
          if (device !== undefined) devices[name] = device;
        }
      }
    }
  } finally {
    await file.close();
  }
  const notes = file.notes.sentences().join("\n");
  return { rows, units, values, devices, count: file.rows, skipped: file.notes.skippedRows, notes };
}

export const read = (content, options = {}) =>
  readStream(chunks(Buffer.from(content), content.length < 1000 ? 7 : 65_536), options);

export const timesOf = async (content, options) => (await read(content, options)).rows.map(([time]) => time);
