/** What a remote update may hold, and how it is laid over the local file. */
import { createHash } from "node:crypto";
import * as z from "zod";
import { typeOfWatch } from "../detect/index.js";
import { duration } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import { formatSize } from "../model/size.js";
import { parseConfig } from "./load.js";
import { pipelineShape } from "./pipeline-schema.js";
import { type Config, configSchema } from "./schema.js";
import { isTree, type Problem, type Tree } from "./tidy.js";
import { accepted, type Checked, validate } from "./validate.js";

const MAX_ENTRIES = 1000;
const MAX_INTERVAL_MS = 2 ** 31 - 1;

const overlaySchema = z.strictObject({
  sensitivity: pipelineShape.sensitivity,
  trends: pipelineShape.trends,
  unusual: pipelineShape.unusual,
  triage: pipelineShape.triage,
  defaults: pipelineShape.defaults,
  ignore: pipelineShape.ignore,
  channels: pipelineShape.channels,
  watches: pipelineShape.watches,
  silences: pipelineShape.silences,
  remind: pipelineShape.remind,
  sources: z
    .record(
      z.string(),
      z.strictObject({ interval: duration.refine((ms) => ms <= MAX_INTERVAL_MS, { error: "use 24d or less" }) }),
    )
    .optional(),
});

export type Section = keyof typeof overlaySchema.shape;
export const SECTIONS = Object.keys(overlaySchema.shape) as Section[];

/** An update's settings, as written. */
export type Overlay = Partial<Record<Section, unknown>> & { sources?: Record<string, { interval: unknown }> };

const FORBIDDEN = `cannot be set remotely; an update may hold ${SECTIONS.filter((one) => one !== "sources").join(", ")} and a source's interval`;

function trespasses(data: Tree): Problem[] {
  const local = Object.keys(data).filter((key) => key in configSchema.shape && !(key in overlaySchema.shape));
  const sources = Object.entries(isTree(data.sources) ? data.sources : {}).flatMap(([name, options]) =>
    Object.keys(isTree(options) ? options : {})
      .filter((key) => key !== "interval")
      .map((key) => ["sources", name, key]),
  );
  const crowded = SECTIONS.filter(
    (section) => isTree(data[section]) && Object.keys(data[section]).length > MAX_ENTRIES,
  );
  return [
    ...[...local.map((key) => [key]), ...sources].map((path) => ({ path, text: FORBIDDEN })),
    ...crowded.map((section) => ({ path: [section], text: `has too many entries; the limit is ${MAX_ENTRIES}` })),
  ];
}

/** Checks what can be checked without knowing the gateway. */
export function checkOverlay(data: unknown): Checked<unknown> {
  const problems = isTree(data) ? trespasses(data) : [];
  return problems.length > 0 ? { problems } : validate(overlaySchema, data);
}

/** A patch's entries are partial, so only the gateway can judge them. This finds what none would take. */
export function checkPatch(patch: Tree): Problem[] {
  const problems = trespasses(patch);
  const keys = Object.fromEntries(Object.keys(patch).map((key) => [key, null]));
  return problems.length > 0 ? problems : (validate(overlaySchema, keys).problems ?? []);
}

export function parseOverlay(data: unknown): Overlay {
  return accepted(checkOverlay(data), 20).written;
}

/** Each section of the update replaces that of the file. Throws `InputError` unless the whole is valid. */
export function layOver(local: Config, overlay: Overlay): Config {
  const sources = new Map(Object.entries((local.written.sources ?? {}) as Record<string, Tree>));
  for (const [name, { interval }] of Object.entries(overlay.sources ?? {})) {
    const options = sources.get(name);
    if (!options) throw new InputError(`sources.${name.slice(0, 200)} is not a source of this gateway`);
    sources.set(name, { ...options, interval });
  }
  const config = parseConfig({ ...local.written, ...overlay, sources: Object.fromEntries(sources) });
  const watches = overlay.watches ? Object.values(config.watches ?? {}) : [];
  const bytes = watches.reduce((sum, options) => sum + typeOfWatch(options).memoryBytes(options), 0);
  if (bytes <= local.remote.maxMemory) return config;
  const limit = formatSize(local.remote.maxMemory);
  throw new InputError(`the watches need ${formatSize(bytes)} of memory; remote.maxMemory allows ${limit}`);
}

/** The part of a configuration that an update can change. It holds no path and no secret. */
export function tunablePart({ written }: Config): Overlay {
  const { sources = {} } = written as Overlay;
  const polled = Object.entries(sources).filter(([, { interval }]) => interval !== undefined);
  const intervals = polled.map(([name, { interval }]) => [name, { interval }]);
  return {
    ...Object.fromEntries(SECTIONS.map((section) => [section, written[section]])),
    sources: polled.length > 0 ? Object.fromEntries(intervals) : undefined,
  };
}

/** Tells later whether a part of the local file has been edited. */
export const digestOf = (part: unknown): string =>
  createHash("sha256")
    .update(JSON.stringify(part ?? null))
    .digest("base64url");

export function digestSections(local: Config): Record<Section, string> {
  const part = tunablePart(local);
  return Object.fromEntries(SECTIONS.map((section) => [section, digestOf(part[section])])) as Record<Section, string>;
}
