import { mkdirSync } from "node:fs";
import { learnedFile, readLearned, writeLearned } from "../../agent/priming/learned-file.js";
import { loadConfig } from "../../config/load.js";
import { LEARNING_MS } from "../../detect/memory/departure.js";
import type { Checkpoint } from "../../model/checkpoint.js";
import { DAY, formatDuration } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { Primer } from "../../pipeline/primer.js";
import { fileProblem } from "../../system/file-problem.js";
import { type RecordingFlags, replayFile } from "../recording-input.js";
import { print, warn } from "../terminal.js";

/** An older recording may be of another season. */
const STALE_MS = 14 * DAY;

/** What an earlier `learn` left for other channels stays. */
function handOver(dataDir: string, memories: Checkpoint[]): void {
  try {
    mkdirSync(dataDir, { recursive: true });
    const others = readLearned(dataDir).filter(({ key }) => !memories.some((memory) => memory.key === key));
    writeLearned(dataDir, [...others, ...memories]);
  } catch (error) {
    throw new InputError(`${learnedFile(dataDir)} cannot be written: ${fileProblem(error)}; run as the agent's user`);
  }
}

export async function learn(file: string, flags: RecordingFlags & { config: string }): Promise<void> {
  const config = loadConfig(flags.config);
  const primer = new Primer(config.timezone);
  const unwatched = { ...config, watches: {}, defaults: false };
  const { to, notes } = await replayFile(
    file,
    unwatched,
    { ...flags, isPartial: true },
    {
      event: () => {},
      sample: ({ name, role = "measurement" }, time, value) =>
        typeof value === "number" && primer.add(name, role, time, value),
    },
  );
  for (const note of notes) warn(`note: ${note}`);
  const known = new Map([...primer.known()].filter(([, ms]) => ms >= LEARNING_MS));
  if (known.size === 0) throw new InputError(`${file} is too short to learn from; give two days or more`);
  handOver(
    config.dataDir,
    primer.memories().filter(({ key }) => known.has(key)),
  );
  const age = Date.now() - to;
  if (age > STALE_MS) warn(`note: The file ends ${formatDuration(age)} ago; what has changed since will be unusual.`);
  await print(
    `Learned ${listNames(
      [...known].map(([name, ms]) => `${name} (${formatDuration(ms)})`),
      40,
    )}.`,
  );
  await print("The agent takes each up within a minute of reading a channel of that name.");
}
