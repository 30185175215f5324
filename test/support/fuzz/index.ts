import { fuzzFiles } from "./files.js";
import { fuzzFrames } from "./frames.js";
import { fuzzLines, fuzzPayloads } from "./lines.js";
import { fuzzTap, fuzzUpdates } from "./network.js";

/** Each takes a number of runs and a seed, and throws with the smallest input that fails. */
export const FUZZERS = {
  lines: fuzzLines,
  frames: fuzzFrames,
  payloads: fuzzPayloads,
  files: fuzzFiles,
  "the MQTT tap": fuzzTap,
  "remote updates": fuzzUpdates,
};

/** Less than any entry in a table takes. */
export const MOST_BYTES_PER_ROUND = 24;
