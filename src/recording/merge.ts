import type { Reading, Value } from "../model/reading.js";
import { MAX_NAMES } from "./format.js";
import { TimeSorter } from "./time-sorter.js";

const BATCH_READINGS = 512;

/** A device's values of one time make one reading, wherever they stand in the file. */
export async function* merged(batches: AsyncIterable<Reading[]>): AsyncGenerator<Reading[]> {
  const sorter = new TimeSorter();
  const units = new Map<string, string>();
  let source = "";
  try {
    for await (const readings of batches) {
      for (const reading of readings) {
        source = reading.source;
        for (const [name, value] of reading.fields) sorter.add([reading.time, name, value, reading.device ?? ""]);
        for (const [name, unit] of reading.units ?? []) if (units.size < MAX_NAMES) units.set(name, unit);
      }
    }
    let batch: Reading[] = [];
    /** The readings of the latest time, by device. */
    const open = new Map<string, Map<string, Value>>();
    for (const [time, name, value, device] of sorter.sorted()) {
      let fields = open.get(device);
      const isLater = time !== batch.at(-1)?.time;
      if (isLater || !fields || fields.has(name)) {
        // A batch ends between two times, unless there is no end to the rows of one.
        const isFull = batch.length >= (isLater ? BATCH_READINGS : MAX_NAMES);
        if (isFull) {
          yield batch;
          batch = [];
        }
        if (isLater || isFull) open.clear();
        fields = new Map();
        open.set(device, fields);
        batch.push({ source, time, device: device || undefined, fields, units });
      }
      fields.set(name, value);
    }
    yield batch;
  } finally {
    sorter.close();
  }
}
