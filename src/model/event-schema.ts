/** The event as subscribers may rely on it. The shipped JSON Schema comes from this; the agent never loads it. */
import * as z from "zod";
import { EVENT_TYPES, type Event, type Regime, SEVERITIES } from "./event.js";
import { RULINGS } from "./lesson.js";

const time = z.iso.datetime();

const regime = z.looseObject({
  mean: z.number().optional().describe("The level"),
  noise: z.number().optional().describe("The standard deviation of the noise"),
  ratePerHour: z.number().optional().describe("Counts an hour"),
  slopePerDay: z.number().optional().describe("How far the level moves in a day"),
  shares: z.record(z.string(), z.number()).optional().describe("The share of time in each state"),
} satisfies Record<keyof Regime, z.ZodType>);

/** Later releases may add keys, so unknown ones are allowed. */
export const eventSchema = z.looseObject({
  v: z.literal(1).describe("The version of this format"),
  id: z.string().describe("gateway:epoch:seq; it never repeats"),
  seq: z.int().positive().describe("Rises by one within an epoch"),
  gateway: z.string().describe("The gateway's name"),
  incident: z.string().describe("The id of the first event of the incident that this one belongs to"),
  type: z.enum(EVENT_TYPES).describe("What sort of event it is"),
  kind: z.string().describe("What happened, within the type, such as level, above or silent"),
  severity: z.enum(SEVERITIES).describe("How much it matters"),
  watch: z.string().describe("The watch; for health, the source, channel or part of the agent"),
  channels: z.array(z.string()).describe("The channels concerned"),
  detectedAt: time.describe("The time of the reading that raised the event"),
  onsetAt: time.optional().describe("When it began"),
  summary: z.string().describe("One sentence for a person"),
  before: regime.optional().describe("How the channel stood before"),
  after: regime.optional().describe("How the channel stood after"),
  value: z
    .number()
    .optional()
    .describe("The reading that crossed a limit, spiked or left its range; a transient's level"),
  weights: z.array(z.number()).optional().describe("An array's new component, in the order of channels"),
  region: z
    .looseObject({ x: z.number(), y: z.number(), pixels: z.int() })
    .optional()
    .describe("A spot's centre, counted from 0 at the first pixel, and its size"),
  outline: z
    .array(z.tuple([z.number(), z.number()]))
    .optional()
    .describe("Explanations of a spot: the corners of its edge"),
  evidence: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("The statistics behind the event; its keys depend on kind"),
  timeDoubtful: z.literal(true).optional().describe("Present when the gateway's clock could not be trusted"),
  page: z.literal(true).optional().describe("Present if it is to wake someone; an incident may page more than once"),
  resolved: z.literal(true).optional().describe("Present on the last event of an incident"),
  reason: z.string().optional().describe("The rule that decided whether it pages, such as new, together or delayed"),
  young: z.literal(true).optional().describe("Present on a page about a channel watched for less than a week"),
  familiar: z.literal(true).optional().describe("Present on a change that the channel is known to make"),
  note: z.string().optional().describe("What an operator wrote with an acknowledgement or a silence"),
  resembles: z
    .looseObject({
      name: z.string().optional().describe("The name that it was given"),
      verdict: z.enum(RULINGS).describe("Whether it was a real fault or a false alarm"),
      similarity: z.number().describe("From 0 to 1"),
      lesson: z.string().describe("The id of the incident that was judged"),
    })
    .optional()
    .describe("The judged incident that this one looks like"),
  leftAtHome: z
    .int()
    .positive()
    .optional()
    .describe("On a metered link: so many events just before this one were not sent"),
  about: z.string().optional().describe("Explanations: the id of the change explained"),
  alsoAbout: z.array(z.string()).optional().describe("Explanations: later changes that are part of the same movement"),
  verdict: z
    .enum(["step", "ramp", "transient", "wander", "unclear"])
    .optional()
    .describe("Explanations: the shape of the change"),
  onsetInterval: z.array(time).length(2).optional().describe("Explanations: the 95% interval of the onset"),
  endedAt: time.optional().describe("Explanations: when a ramp levelled off, or a transient was over"),
} satisfies Record<keyof Event, z.ZodType>);
