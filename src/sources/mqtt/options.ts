import * as z from "zod";
import { checkTls, loginShape } from "../../broker/options.js";
import { dialectShape } from "../dialect-options.js";

const filter = z
  .string()
  .min(1)
  .max(1000)
  .regex(/^(?:(?:\+|[^/+#]*)\/)*(?:[+#]|[^/+#]*)$/, {
    error: "use + for one whole level and # only as the last, as in zigbee2mqtt/+ or tele/#",
  });

const isPlainUrl = (url: string): boolean => /^(mqtts?|wss?):\/\/[^/@]+(\/|$)/i.test(url) && URL.canParse(url);

export const mqttOptions = z
  .strictObject({
    type: z.literal("mqtt"),
    url: z
      .string()
      .refine(isPlainUrl, { error: "use a URL without a login, such as mqtt://localhost:1883" })
      .describe("The broker that the devices publish to"),
    topic: z
      .preprocess((topic) => (Array.isArray(topic) ? topic : [topic]), z.array(filter).min(1).max(1000))
      .describe("A topic, or a list of them, with + and # as wildcards"),
    ...dialectShape,
    retained: z
      .boolean()
      .default(true)
      .describe("Whether to read, at the start, retained messages that are not known to be old"),
    ...loginShape,
  })
  .superRefine(checkTls);

export type MqttOptions = z.output<typeof mqttOptions>;
