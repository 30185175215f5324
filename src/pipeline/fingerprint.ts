/** What a watch has learned holds for as long as its fingerprint does. */
import { createHash } from "node:crypto";
import * as z from "zod";
import type { ChannelOptions } from "../config/pipeline-schema.js";
import type { Layout } from "../model/picture.js";
import type { Role } from "../model/status.js";

/** Options that only tune when a watch speaks. What it has learned stays valid when they change. */
const TUNING = new Set([
  "severity",
  "triage",
  "remind",
  "sensitivity",
  "falseAlarms",
  "budget",
  "timeout",
  "falseDiscoveryRate",
  "edges",
  "gridWidth",
  // The conditions of a watch and of its channels count through `choice`.
  "when",
  "settle",
]);

/** A limit learns nothing that depends on where it is, and its alarm outlasts an edit. */
export const withoutBounds = (options: { type?: string; channel?: string; is?: string }): object =>
  options.type === "limit"
    ? { type: options.type, channel: options.channel, isOfState: options.is === undefined ? undefined : true }
    : options;

/** What a channel's numbers mean. */
export type Meaning = Pick<ChannelOptions, "source" | "field" | "scale" | "offset" | "role"> & {
  layout?: Layout;
  isPeriodic?: true;
  /** What stands for its formula, and for the conditions under which the watch sees it. */
  working?: string;
  choice?: string;
};

export const meaningOf = ({ source, field, scale, offset }: ChannelOptions, role?: Role): Meaning => ({
  source,
  field,
  scale,
  offset,
  role,
});

/** Each option's default, as JSON. To find that an option has none costs zod an error. */
const defaults = new Map<z.ZodType, string | undefined>();

function defaultOf(option: z.ZodType | undefined): string | undefined {
  if (option && !defaults.has(option)) defaults.set(option, JSON.stringify(option.safeParse(undefined).data));
  return option && defaults.get(option);
}

/** Leaves out each option that is at its default, so that a release can add one without any watch learning anew. */
export function withoutDefaults(options: object, schema: z.ZodType): object {
  const shape = schema instanceof z.ZodObject ? schema.shape : {};
  const chosen = Object.entries(options).filter(([key, value]) => defaultOf(shape[key]) !== JSON.stringify(value));
  return Object.fromEntries(chosen);
}

export function fingerprintOf(options: object, meanings: readonly Meaning[]): string {
  const sorted = (_: string, part: unknown): unknown => {
    if (typeof part !== "object" || part === null || Array.isArray(part)) return part;
    const entries = Object.entries(part).filter(([key]) => !TUNING.has(key));
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return createHash("sha256")
    .update(JSON.stringify([options, meanings], sorted))
    .digest()
    .toString("base64url", 0, 12);
}
