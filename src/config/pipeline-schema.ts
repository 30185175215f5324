/** The part of the configuration that decides which readings give which events. */
import * as z from "zod";
import { typeOfWatch, watchOptions } from "../detect/index.js";
import { channelName, expression, remind, sensitivity } from "../detect/options.js";
import { duration } from "../model/duration.js";
import { ROLES } from "../model/status.js";
import { weeklySilence } from "../model/weekly-silence.js";
import { isSameWord, numberOfWord } from "../model/words.js";
import { checkFormulas, checkSettling, expressionsOf } from "./expressions.js";

const missingCode = z.union([z.number(), z.string()]);

const words = (most: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(most)
    .regex(/^\P{Cc}*$/u, { error: "use one line of text" });

const channelOptions = z
  .strictObject({
    source: z.string().optional().describe("The source that has the field; by default whichever does"),
    field: channelName.optional().describe("The field or column; by default the channel's name"),
    formula: expression.optional().describe("Works the channel out from others, such as p_in - p_out"),
    when: expression.optional().describe("All its watches judge and learn only while this holds"),
    settle: duration.optional().describe("How long `when` must have held first"),
    label: words(80).optional().describe("What people call it, for the events' sentences"),
    states: z
      .record(z.string().regex(/^(?:-?\d{1,9}|true|false)$/), words(40), {
        error: "use names by value, such as { 0: closed, 1: open }",
      })
      .refine((all) => Object.keys(all).length <= 64, { error: "use at most 64" })
      .transform(
        (all): Record<number, string> =>
          Object.fromEntries(Object.entries(all).map(([value, name]) => [numberOfWord(value), name])),
      )
      .optional()
      .describe("The names of a contact's values, such as { 0: closed, 1: open }"),
    unit: z.string().max(40).optional().describe("The unit, after scale and offset"),
    scale: z
      .number()
      .refine((scale) => scale !== 0, { error: "use a factor other than 0" })
      .optional()
      .describe("Multiplies the raw value"),
    offset: z.number().optional().describe("Is added after the scale"),
    min: z.number().optional().describe("The least valid value, after scale and offset"),
    max: z.number().optional().describe("The greatest valid value, after scale and offset"),
    missing: z
      .union([z.array(missingCode).max(32), missingCode.transform((code) => [code])])
      .optional()
      .describe("Raw values that mean no reading, such as -9999"),
    role: z.enum(ROLES).optional().describe("What the channel is; by default told from its behaviour and its name"),
    width: z
      .int()
      .min(0)
      .max(512)
      .optional()
      .describe("For a list of numbers: the pixels in a row of its frame, or 0 if it is no frame"),
    texture: z
      .enum(["plain", "fitted"])
      .optional()
      .describe("For a frame: adds the channel NAME.texture, measured this way"),
    silentAfter: duration.optional().describe("Report silence after this long; by default learned from the readings"),
    deadband: z
      .number()
      .min(0)
      .optional()
      .describe("Its current value is published when it has moved by more than this; by default its learned noise"),
    watts: z.number().positive().optional().describe("For an expensive channel: what its sensor draws while it is on"),
    onTime: duration
      .refine((ms) => ms > 0, { error: "use more than 0s" })
      .optional()
      .describe("With `watts`: how long the sensor is on for one read; by default its source's `warmup`"),
  })
  .refine(({ min = -Infinity, max = Infinity }) => min < max, { path: ["min"], error: "use a value less than `max`" });

export type ChannelOptions = z.output<typeof channelOptions>;

export function isTimeZone(name: string): boolean {
  try {
    return name === "UTC" || Boolean(new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}

export const pipelineShape = {
  sensitivity: sensitivity.default("normal").describe("How small a change is reported, at the price of false alarms"),
  timezone: z
    .string()
    .refine(isTimeZone, { error: "use a zone's name, such as Europe/Rome or UTC" })
    .optional()
    .describe("The zone whose clock daily routines follow; by default the gateway's, and UTC in a replay"),
  channels: z
    .record(z.string().min(1).max(200), channelOptions)
    .superRefine(checkFormulas)
    .superRefine(checkSettling)
    .default({})
    .describe("Fields to rename, scale or clean"),
  ignore: z
    .preprocess((one) => (Array.isArray(one) ? one : [one]), z.array(channelName).max(1000))
    .optional()
    .describe("Fields that are neither stored nor watched; * stands for any text, as in *.linkquality"),
  triage: z
    .boolean()
    .optional()
    .describe("False makes every change a warning, however familiar, and lets each one page"),
  remind: remind.optional().describe("An open incident pages again after so long, until it is acknowledged"),
  silences: z
    .record(z.string().min(1).max(200), weeklySilence)
    .refine((all) => Object.keys(all).length <= 100, { error: "use at most 100" })
    .optional()
    .describe("Times of the week at which some alarms do not page"),
  defaults: z.boolean().optional().describe("True keeps the default watches beside those under `watches`"),
  unusual: z
    .boolean()
    .optional()
    .describe("Whether each channel with a change or limit watch gets an unusual watch; by default as `trends`"),
  trends: z
    .boolean()
    .optional()
    .describe("False turns off the trend watch that each channel with a change or limit watch otherwise gets"),
  watches: z
    .record(z.string().min(1).max(200), watchOptions)
    .superRefine(checkSettling)
    .optional()
    .describe("What to watch; by default every channel"),
};

export const pipelineSchema = z.object(pipelineShape);
export type PipelineSettings = z.output<typeof pipelineSchema>;

/** A limit or a condition on a state that its channel does not have would never page. */
export function checkStates(settings: Pick<PipelineSettings, "channels" | "watches">, context: z.RefinementCtx): void {
  // An expression that cannot be read has been refused already.
  if (context.issues.length > 0) return;
  const check = (path: string[], channel: string, word: string): void => {
    const states = Object.values(settings.channels[channel]?.states ?? {});
    if (states.length === 0 || numberOfWord(word) !== undefined || states.some((one) => isSameWord(one, word))) return;
    context.addIssue({ code: "custom", path, message: `use one of the states of ${channel}: ${states.join(", ")}` });
  };
  for (const [name, watch] of Object.entries(settings.watches ?? {}))
    if (watch.type === "limit" && watch.is !== undefined) check(["watches", name, "is"], watch.channel, watch.is);
  for (const [path, { words }] of expressionsOf(settings))
    for (const [channel, word] of words) check(/^(\w+)\.(.*)\.(\w+)$/s.exec(path)?.slice(1) ?? [], channel, word);
}

/** The channels that the watches and expressions read, and the fields of those that are declared. */
export function namedFields({ channels, watches = {} }: Pick<PipelineSettings, "channels" | "watches">): string[] {
  const watched = Object.values(watches).flatMap((watch) => typeOfWatch(watch).channels(watch));
  const read = expressionsOf({ channels, watches }).flatMap(([, one]) => one.channels);
  return [...watched, ...read, ...Object.entries(channels).map(([name, { field }]) => field ?? name)];
}
