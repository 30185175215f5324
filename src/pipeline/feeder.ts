import type { PipelineSettings } from "../config/pipeline-schema.js";
import { DAY } from "../model/duration.js";
import type { TimedFrame } from "../model/picture.js";
import type { Channel, Reading, Value } from "../model/reading.js";
import type { ChannelState } from "./channel.js";
import { type ChannelTable, MAX_CHANNELS, MAX_NAME_LENGTH } from "./channel-table.js";
import { clean } from "./clean.js";
import type { Conditions, Outlet } from "./conditions/conditions.js";
import { type Found, Lists } from "./frames/lists.js";
import { cleanPixels, summariesOf } from "./frames/summary.js";
import type { Health } from "./health.js";
import type { WatchRunner } from "./runner.js";
import type { Timeline } from "./timeline.js";

/** A channel whose first value was a word is one of numbers after so many in a row. */
const NUMBERS_IN_A_ROW = 5;

/** An expensive field. Without a source, it belongs to whichever source has it. */
export interface Demand {
  source?: string;
  field: string;
}

export interface FeedSink {
  /** Every valid value that the watches saw, with its wall time. Expensive values that were not asked for are left out. */
  sample?(channel: Channel, time: number, value: number | string): void;
  /** The same, without those that were overtaken on their way. */
  latest?(channel: ChannelState, time: number, value: number | string): void;
  /** Every frame of a camera. The pixels are the sink's to keep. */
  frame?(channel: string, frame: TimedFrame): void;
  /** Asks for an expensive reading, which is to arrive later through `push`. */
  request?(demand: Demand): void;
}

export interface FeedHost {
  /** A channel is new, or has turned out to be of another kind or role. */
  changed(): void;
  /** The table is full. Returns whether some channels have been forgotten. */
  makeRoom(source: string): boolean;
}

export function demandOf(channel: ChannelState): Demand {
  return {
    source: channel.source || channel.options.source,
    field: channel.field || (channel.options.field ?? channel.name),
  };
}

/** Takes a reading's fields to their channels, and on to the watches that read them. */
export class Feeder {
  expensiveReads = 0;
  conditions: Conditions | undefined;
  readonly #channels: ChannelTable;
  readonly #lists: Lists;
  readonly #health: Health;
  readonly #timeline: Timeline;
  readonly #sink: FeedSink;
  readonly #host: FeedHost;
  /** The watches that this reading has given a value, and its expensive values. */
  readonly #touched: WatchRunner[] = [];
  readonly #offers = new Map<ChannelState, number | string>();
  readonly #outlet: Outlet = {
    computed: (channel, result, measuredAt): void => {
      const value = clean(result, channel.options);
      if (channel.kind === "unknown" && !Number.isNaN(value)) this.#discover(channel, value);
      if (!Number.isNaN(value)) channel.nature.meet(channel.name, channel.unit, value, new Map());
      this.#deliver(channel, value, measuredAt);
    },
    touch: (runner) => this.#touched.push(runner),
  };

  constructor(channels: ChannelTable, health: Health, timeline: Timeline, sink: FeedSink, host: FeedHost) {
    this.#channels = channels;
    this.#lists = new Lists(channels);
    this.#health = health;
    this.#timeline = timeline;
    this.#sink = sink;
    this.#host = host;
  }

  configure(settings: PipelineSettings): void {
    this.#lists.configure(settings);
  }

  feed(whole: Reading, measuredAt: number): void {
    const reading = this.#takeFrames(whole, measuredAt);
    for (const [field, raw] of reading.fields) {
      const channels = this.#channels.fedBy(reading, field) ?? this.#afterMakingRoom(reading, field);
      if (!channels) {
        const message = `fields are being ignored: the limits are ${MAX_CHANNELS} channels and ${MAX_NAME_LENGTH} characters a name`;
        this.#health.fault(reading.source, "too-many-channels", message, this.#timeline.now, "channels");
        continue;
      }
      for (const channel of channels) {
        if (reading.units) channel.sourceUnit = reading.units.get(field) ?? channel.sourceUnit;
        const value = clean(raw, channel.options);
        if (channel.kind === "unknown" && !Number.isNaN(value)) this.#discover(channel, value);
        else if (channel.kind === "text") this.#reconsider(channel, value);
        // Its first word may have been "off", which is a number.
        else if (channel.inputAs === "text" && typeof value === "string") this.#discover(channel, value);
        if (!Number.isNaN(value)) channel.nature.meet(field, channel.unit, value, reading.fields);
        if (channel.onDemand) this.#offers.set(channel, value);
        else this.#deliver(channel, value, measuredAt, raw);
      }
    }
    this.conditions?.update(measuredAt, this.#outlet);
    this.#runWatches();
    if (this.#offers.size > 0) this.#takeOffers();
  }

  #afterMakingRoom(reading: Reading, field: string): ChannelState[] | undefined {
    const isFull = this.#channels.byName.size >= MAX_CHANNELS && field.length <= MAX_NAME_LENGTH;
    return isFull && this.#host.makeRoom(reading.source) ? this.#channels.fedBy(reading, field) : undefined;
  }

  /** Lets time pass for the formulas and conditions. */
  sweep(): void {
    this.conditions?.sweep(this.#outlet);
    this.#runWatches();
  }

  /** Returns the rest of the reading, with the single values that are made of its frames. */
  #takeFrames(reading: Reading, measuredAt: number): Reading {
    const split = this.#lists.split(reading);
    if (!split) return reading;
    for (const [field, found] of split.frames)
      for (const channel of this.#channels.fedBy(reading, field) ?? [])
        this.#deliverFrame(channel, found, split.fields, measuredAt);
    return { ...reading, fields: split.fields };
  }

  #deliverFrame(
    channel: ChannelState,
    { width, names, ...raw }: Found,
    fields: Map<string, Value>,
    measuredAt: number,
  ): void {
    const { now, offset } = this.#timeline;
    const [pixels, layout] = [cleanPixels(raw.pixels, channel.options), { width, height: names.length / width }];
    if (channel.layout?.width !== width || channel.layout.height !== layout.height) {
      Object.assign(channel, { kind: "frame", layout, since: now });
      // Its pixels may have been channels of their own.
      const own = new Set(names.filter((name) => !this.#lists.isNamed(channel.source, name)));
      this.#channels.prune(({ source, field }) => source !== channel.source || !own.has(field));
      this.#host.changed();
    }
    this.#health.admit(channel, "", now, measuredAt);
    this.#sink.frame?.(channel.name, { time: measuredAt + offset, layout, pixels });
    for (const [field, value] of summariesOf(channel, pixels, width)) {
      fields.set(field, value);
      const summary = this.#channels.byName.get(field);
      if (summary) summary.sourceUnit = channel.unit;
    }
    for (const { runner, index } of channel.readers) {
      runner.put(index, pixels, measuredAt);
      this.#touched.push(runner);
    }
  }

  #discover(channel: ChannelState, value: number | string): void {
    channel.kind = typeof value === "string" ? "text" : "number";
    channel.since = this.#timeline.now;
    this.#host.changed();
  }

  /** 0 and 1 prove nothing: "off" may be one of its states. */
  #reconsider(channel: ChannelState, value: number | string): void {
    if (typeof value === "string") channel.numbersInARow = 0;
    else if (value === 0 || value === 1 || Number.isNaN(value) || ++channel.numbersInARow < NUMBERS_IN_A_ROW) return;
    else {
      channel.nature.forget();
      this.#discover(channel, value);
    }
  }

  #deliver(channel: ChannelState, value: number | string, measuredAt: number, raw: Value = value): void {
    const { now, offset } = this.#timeline;
    const fits = typeof value === "string" ? channel.kind === "text" : !Number.isNaN(value);
    const valid = fits && this.#health.admit(channel, value, now, measuredAt);
    if (valid) this.#sink.sample?.(channel, measuredAt + offset, value);
    if (valid && typeof value === "number") channel.last = value;
    // A reading that was overtaken on its way is stored, and is news only to a limit.
    if (measuredAt < channel.measuredAt) {
      for (const { runner, index } of valid ? channel.readers : []) {
        if (!runner.isExact) continue;
        runner.put(index, value, now);
        this.#touched.push(runner);
      }
      return;
    }
    channel.measuredAt = measuredAt;
    if (valid) channel.latest.take(measuredAt, value, raw);
    if (valid) this.#sink.latest?.(channel, measuredAt + offset, value);
    if (channel.inputAs) this.conditions?.hear(channel, valid ? value : Number.NaN, measuredAt);
    const { screening } = this.#health;
    const isJudged = valid && typeof value === "number" && !channel.onDemand;
    const isHeld = isJudged && !screening.isPlausible(channel, value, now, measuredAt);
    if (isJudged && channel.role === "measurement") this.#catchUp(channel);
    if (valid && !isHeld) this.#note(channel, value, measuredAt);
    for (const { runner, index, interprets } of channel.readers) {
      const isWithheld = isHeld && !runner.seesOutliers;
      // A watch of this channel alone may yet be given the reading, at its own time.
      if (isWithheld && runner.channels.length === 1) continue;
      if (!valid && channel.onDemand) runner.watch.readFailed?.(index, runner.emit);
      else if (!fits && runner.takesAnyKind) runner.put(index, value, measuredAt);
      else if (!valid || isWithheld) runner.put(index, Number.NaN, measuredAt);
      else runner.put(index, interprets ? channel.interpret(value) : value, measuredAt);
      this.#touched.push(runner);
    }
  }

  /** Passes on the readings that were held back and have lasted, so that a real step is found no later for it. */
  #catchUp(channel: ChannelState): void {
    for (const { time, value } of channel.outliers.lasting) {
      this.#note(channel, value, time);
      for (const { runner, index } of channel.readers)
        if (!runner.seesOutliers && runner.channels.length === 1) runner.put(index, value, time);
    }
  }

  /** Works out the channel's role, and its rate if it is a total. */
  #note(channel: ChannelState, value: number | string, measuredAt: number): void {
    const { nature } = channel;
    const { role, isPeriodic } = nature;
    nature.observe(measuredAt, value, channel.options.role);
    if (nature.role !== role || nature.isPeriodic !== isPeriodic) {
      channel.trail = undefined;
      this.#host.changed();
    }
    // Whatever climbs all morning looks like a total for some hours, and its dips are no misreadings.
    if (nature.role === "total" && nature.total.isMisreadingNews && (nature.hint === "total" || nature.total.ms > DAY))
      this.#health.screening.tellMisreadTotal(channel, nature.total.good.misread, nature.total.good.value);
    channel.leaveTrail(measuredAt, value);
  }

  #runWatches(): void {
    for (const runner of this.#touched) {
      const wanted = runner.run() ? (runner.watch.wanted?.() ?? -1) : -1;
      if (wanted < 0) continue;
      const channel = this.#channels.named(runner.channels[wanted].name);
      channel.awaited = true;
      this.expensiveReads += 1;
      if (!this.#offers.has(channel)) this.#sink.request?.(demandOf(channel));
    }
    this.#touched.length = 0;
  }

  /** An expensive value that came unasked, as in a recording, is never looked at. */
  #takeOffers(): void {
    for (const [channel, value] of this.#offers) {
      if (!channel.awaited) continue;
      channel.awaited = false;
      this.#deliver(channel, value, this.#timeline.now);
      this.#runWatches();
    }
    this.#offers.clear();
  }
}
