/** A recording through the pipeline. It prints nothing. */

import { type ChannelOptions, namedFields, type PipelineSettings } from "../config/pipeline-schema.js";
import { Lessons, type Methods } from "../lessons/lessons.js";
import { standing } from "../lessons/lines.js";
import { InputError } from "../model/errors.js";
import type { Event } from "../model/event.js";
import type { Lesson } from "../model/lesson.js";
import type { Channel } from "../model/reading.js";
import type { ChannelReport, WatchReport } from "../model/status.js";
import { listNames } from "../model/text.js";
import { Pipeline, type PipelineSink } from "../pipeline/pipeline.js";
import type { ReadOptions } from "./format.js";
import { Labeller } from "./labeller.js";
import type { Label } from "./labels.js";
import { MissingCodeSpotter } from "./missing-codes.js";
import { Recording } from "./recording.js";

/** What a replay starts from, and is taught on its way. */
export interface Schooling {
  lessons: readonly Lesson[];
  labels: readonly Label[];
  methods: Methods;
}

export interface ReplaySink {
  schooling?: Schooling;
  signed?: PipelineSink["signed"];
  event(event: Event): void;
  sample?: PipelineSink["sample"];
  frame?: PipelineSink["frame"];
  picture?: PipelineSink["picture"];
  /** Awaited between batches of rows: the place to show progress, and to wait for a slow reader. */
  pause?(): void | Promise<void>;
}

export interface ReplayResult {
  rows: number;
  skipped: number;
  channels: Channel[];
  roles: ChannelReport[];
  watches: WatchReport[];
  expensiveReads: number;
  /** The times of the first and the last reading. */
  from: number;
  to: number;
  /** What was assumed, skipped or suspected, in sentences. */
  notes: string[];
  /** Those that it began with, and those of its labels. */
  lessons: Lesson[];
}

export async function replay(
  bytes: AsyncIterable<Buffer>,
  settings: PipelineSettings,
  options: ReadOptions,
  sink: ReplaySink,
): Promise<ReplayResult> {
  const recording = await Recording.open(bytes, { ...options, wanted: namedFields(settings) });
  try {
    return await play(recording, settingsFor(recording, settings, options), sink, options);
  } finally {
    await recording.close();
  }
}

async function play(
  recording: Recording,
  settings: PipelineSettings,
  sink: ReplaySink,
  { isPartial }: ReadOptions,
): Promise<ReplayResult> {
  const spotter = new MissingCodeSpotter();
  const { lessons: given = [], labels = [], methods } = sink.schooling ?? {};
  const labeller = labels.length > 0 ? new Labeller(labels) : undefined;
  const lessons = (): Lesson[] => standing([...given, ...(labeller?.lessons() ?? [])]);
  const pipeline = Pipeline.create({
    settings,
    identity: { gateway: "replay", epoch: "0", lastSeq: 0 },
    sink: {
      events(events) {
        for (const event of events) {
          labeller?.event(event);
          sink.event(event);
        }
      },
      frame: sink.frame,
      picture: sink.picture,
      signed(incident) {
        labeller?.signed(incident);
        sink.signed?.(incident);
      },
      sample(channel, time, value) {
        if (typeof value === "number") spotter.see(channel.name, value);
        sink.sample?.(channel, time, value);
      },
    },
  });
  pipeline.teach(new Lessons(given, methods));
  const { columns } = recording.format;
  let [from, to] = [Number.NaN, Number.NaN];
  for await (const readings of recording.readings()) {
    for (const reading of readings) {
      if (labeller?.advance(reading.time)) pipeline.teach(new Lessons(lessons(), methods));
      pipeline.push(reading);
      to = reading.time;
      if (!Number.isNaN(from)) continue;
      from = to;
      if (columns && !isPartial) checkChannels(pipeline, settings, columns);
    }
    await sink.pause?.();
  }
  const { rows, notes } = recording;
  if (rows === 0) throw new InputError(["no row holds a reading", ...notes.sentences()].join("\n"));
  pipeline.finish();
  labeller?.advance(Number.POSITIVE_INFINITY);
  const found = new Map(pipeline.channels().map((channel) => [channel.name, channel]));
  if (!isPartial) checkChannels(pipeline, settings, columns ?? [...found.keys()]);
  const inFileOrder = new Set([...(columns ?? []).flatMap((name) => found.get(name) ?? []), ...found.values()]);
  return {
    rows,
    skipped: notes.skippedRows,
    channels: [...inFileOrder],
    roles: pipeline.roles(),
    watches: pipeline.watches(),
    expensiveReads: pipeline.expensiveReads,
    from,
    to,
    notes: [...notes.sentences(), ...spotter.sentences(), ...(labeller?.notes ?? [])],
    lessons: lessons(),
  };
}

function checkChannels(pipeline: Pipeline, settings: PipelineSettings, columns: readonly string[]): void {
  const unknown = pipeline.unknownChannels().map((name) => `"${settings.channels[name]?.field ?? name}"`);
  if (unknown.length === 0) return;
  const present = listNames(
    columns.map((name) => `"${name}"`),
    60,
  );
  throw new InputError(`the configuration names ${listNames(unknown, 10)}, but the columns are ${present}`);
}

/** A gateway's configuration applies as it is: the file stands in for all its sources. */
function settingsFor(recording: Recording, settings: PipelineSettings, options: ReadOptions): PipelineSettings {
  const { exported } = recording.format;
  const adapt = ({ source: _, ...channel }: ChannelOptions): ChannelOptions => {
    const { field, scale, offset, missing, ...afterCleaning } = channel;
    if (!exported || (field ?? scale ?? offset ?? missing) === undefined) return channel;
    recording.notes.assume("The file is laid out as an export, so its channels are not renamed or scaled again.");
    return afterCleaning;
  };
  const channels = Object.entries(settings.channels).map(([name, channel]) => [name, adapt(channel)]);
  // An export has a column for each formula, which is worked out afresh.
  const worked = exported ? Object.keys(settings.channels).filter((name) => settings.channels[name].formula) : [];
  return {
    ...settings,
    ignore: [...(settings.ignore ?? []), ...worked],
    channels: Object.fromEntries(channels),
    timezone: options.timezone ?? settings.timezone ?? "UTC",
  };
}
