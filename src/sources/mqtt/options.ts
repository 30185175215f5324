import * as z from "zod";
import { dialectShape } from "../dialect-options.js";

const filter = z
  .string()
  .min(1)
  .max(1000)
  .regex(/^(?:(?:\+|[^/+#]*)\/)*(?:[+#]|[^/+#]*)$/, {
    error: "use + for one whole level and # only as the last, as in zigbee2mqtt/+ or tele/#",
  });

const isPlainUrl = (url: string): boolean => /^(mqtts?|wss?):\/\/[^/@]+(\/|$)/i.test(url) && URL.canParse(url);

export const mqttOptions = z.strictObject({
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
  username: z.string().min(1).optional().describe("The login name"),
  passwordFile: z.string().min(1).optional().describe("A file that holds the password"),
  passwordEnv: z.string().min(1).optional().describe("An environment variable that holds the password"),
  caFile: z.string().min(1).optional().describe("The PEM certificates to trust"),
});

export type MqttOptions = z.output<typeof mqttOptions>;
