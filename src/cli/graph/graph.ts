import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import * as z from "zod";
import { loadConfig } from "../../config/load.js";
import { learnGraph, MOST_SENSORS, MOST_SNAPSHOTS } from "../../explain/learn-graph.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { StoreReader } from "../../store/reader.js";
import { fileProblem } from "../../system/file-problem.js";
import { print, warn } from "../terminal.js";

const LEAST_ALARMS = 5;
/** With fewer alarms, the paper's learned graph did worse than the true one. */
const ENOUGH_ALARMS = 60;

const arrayAlarm = z.object({
  type: z.literal("change"),
  kind: z.string().refine((kind) => kind !== "settled"),
  watch: z.string(),
  channels: z.array(z.string()),
  weights: z.array(z.number()),
});
type Alarm = z.output<typeof arrayAlarm>;

function* stored(config: string | undefined): Generator<unknown> {
  if (config === undefined) throw new InputError("give --config to read the stored alarms, or --events");
  const reader = StoreReader.open(loadConfig(config).dataDir);
  try {
    yield* reader?.events({ type: "change" }) ?? [];
  } finally {
    reader?.close();
  }
}

async function* listed(file: string): AsyncGenerator<unknown> {
  let number = 0;
  try {
    for await (const line of createInterface({ input: createReadStream(file), crlfDelay: Number.POSITIVE_INFINITY })) {
      number += 1;
      if (line.trim() !== "") yield JSON.parse(line.trim());
    }
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw new InputError(`${file}: ${fileProblem(error)}`);
    throw new InputError(`${file}:${number} is not JSON; give the output of \`replay --json\` or \`events --json\``);
  }
}

export async function graph(
  watch: string,
  options: { config?: string; events?: string; json?: boolean },
): Promise<void> {
  const alarms: Alarm[] = [];
  const others = new Set<string>();
  for await (const event of options.events ? listed(options.events) : stored(options.config)) {
    const { data } = arrayAlarm.safeParse(event);
    if (data && data.watch !== watch) others.add(data.watch);
    else if (data && alarms.push(data) > MOST_SNAPSHOTS) alarms.shift();
  }
  if (alarms.length < LEAST_ALARMS) {
    const hint = others.size > 0 ? `; other array watches with alarms: ${listNames([...others], 10)}` : "";
    throw new InputError(
      `${watch} has ${alarms.length} array alarms, and a graph needs ${LEAST_ALARMS} or more${hint}`,
    );
  }
  const names = [...new Set(alarms.flatMap(({ channels }) => channels))].sort();
  if (names.length > MOST_SENSORS) {
    const problem = `the alarms of ${watch} name ${names.length} sensors, and a graph is learned for ${MOST_SENSORS} at most`;
    throw new InputError(`${problem}; give the watch \`gridWidth\` or \`edges\` yourself`);
  }
  if (alarms.length < ENOUGH_ALARMS)
    warn(`Only ${alarms.length} alarms: expect a good graph from ${ENOUGH_ALARMS} or more.`);
  const snapshots = alarms.map(({ channels, weights }) =>
    names.map((name) => Math.abs(weights[channels.indexOf(name)] ?? 0)),
  );
  const learned = learnGraph(snapshots);
  const edges = learned.map(({ ends }) => ends.map((end) => names[end]));
  if (options.json) return print(JSON.stringify({ watch, alarms: alarms.length, edges }));
  await print(`# Sensors that tended to alarm together in ${alarms.length} alarms. Add this to the watch ${watch}.`);
  await print(edges.length > 0 ? "edges:" : "edges: []");
  for (const [i, edge] of edges.entries())
    await print(`  - ${JSON.stringify(edge)} # correlation ${learned[i].correlation.toFixed(2)}`);
}
