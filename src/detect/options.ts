import * as z from "zod";
import { parse } from "../language/index.js";
import { duration, SECOND } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import { SEVERITIES } from "../model/event.js";
import { SENSITIVITIES } from "./watch.js";

/** A name such as `1` or `2024`, which YAML reads as a number, is a name all the same. */
export const channelName = z.union([z.string().min(1).max(200), z.number().transform(String)], {
  error: "use a channel's name",
});

export const sensitivity = z.enum(SENSITIVITIES);

/** The text of a condition or a formula. */
export const expression = z.string().superRefine((text, context) => {
  try {
    parse(text);
  } catch (error) {
    context.addIssue({ code: "custom", message: messageOf(error) });
  }
});

export const remind = z.union(
  [
    duration.refine((ms) => ms >= SECOND),
    z.literal(false),
    z.enum(["off", "no", "never"]).transform(() => false as const),
  ],
  { error: "use a duration of 1s or more, such as 1h, or false" },
);

/** Options that every watch takes. */
export const commonOptions = {
  severity: z.enum(SEVERITIES).optional().describe("The severity of this watch's alarms, in place of warning"),
  triage: z.boolean().optional().describe("Overrides the gateway's `triage` for this watch"),
  remind: remind.optional().describe("Overrides the gateway's `remind` for this watch"),
  when: expression.optional().describe("It judges and learns only while this holds, such as running == 1"),
  settle: duration.optional().describe("How long `when` must have held first"),
};

/** Options that every statistical watch takes. */
export const statisticalOptions = {
  ...commonOptions,
  sensitivity: sensitivity.optional().describe("Overrides the gateway's sensitivity for this watch"),
};
