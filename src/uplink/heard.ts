/** Reads what gateways publish. Anyone may have published it, so nothing is taken on trust. */
import * as z from "zod";
import { type Event, SEVERITIES } from "../model/event.js";
import { MB } from "../model/size.js";
import { parseRequest } from "./request.js";
import { gatewayOf } from "./topics.js";

export const text = z.string().transform((whole) => whole.slice(0, 200));
export const time = z.iso.datetime();
export const count = z.number().min(0);

const status = z.object({
  status: z.enum(["online", "offline"]),
  reason: text.optional(),
  version: text.optional(),
  configVersion: count.optional(),
  backlog: count.optional(),
  refused: count.optional(),
  at: time.optional(),
  heartbeatSeconds: z.number().min(1).optional(),
  open: count.default(0),
  held: count.optional(),
  incidents: z
    .array(z.object({ id: text, severity: text, since: time, summary: text, state: text.optional() }))
    .max(16)
    .default([]),
});

export type Status = z.output<typeof status>;

export function read<Schema extends z.ZodType>(
  schema: Schema,
  payload: Buffer | string | undefined,
): z.output<Schema> | undefined {
  try {
    return payload === undefined ? undefined : schema.safeParse(parseRequest(payload, MB)).data;
  } catch {
    return undefined;
  }
}

export const statusIn = (payload: Buffer): Status | undefined => read(status, payload);

/** An event must bear the ids of the gateway whose topic it is on, or one gateway could pass another's off as duplicates. */
export function eventIn(topic: string, payload: Buffer): Event | undefined {
  try {
    const event = parseRequest(payload, MB) as unknown as Event;
    const [gateway, { id, incident = id, type, severity, summary, detectedAt, seq }] = [gatewayOf(topic), event];
    const isWhole = [id, incident, type, severity, summary, detectedAt].every((one) => typeof one === "string");
    const isOwn = isWhole && [id, incident].every((one) => one.length < 200 && one.startsWith(`${gateway}:`));
    if (!isOwn || !Number.isSafeInteger(seq) || Number.isNaN(Date.parse(detectedAt))) return undefined;
    return {
      ...{ ...event, gateway, incident, severity: SEVERITIES.includes(severity) ? severity : "warning" },
      ...(typeof event.watch !== "string" && { watch: "" }),
      ...(!Array.isArray(event.channels) && { channels: [] }),
      ...(!Number.isSafeInteger(event.leftAtHome) && { leftAtHome: undefined }),
    };
  } catch {
    return undefined;
  }
}
