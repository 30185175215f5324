/** The whole configuration file. */
import { hostname } from "node:os";
import * as z from "zod";
import { checkTls, loginShape } from "../broker/options.js";
import { verdictOptions } from "../lessons/methods.js";
import { DAY, duration, HOUR, SECOND } from "../model/duration.js";
import { MB, size } from "../model/size.js";
import { sourceOptions } from "../sources/index.js";
import { onTimeOf } from "./on-time.js";
import { checkStates, pipelineShape } from "./pipeline-schema.js";
import { asSwitch } from "./tidy.js";
import { sparkplugOptions, valuesOptions } from "./values-schema.js";
import { webOptions } from "./web-schema.js";

const path = z.string().min(1);

export const gatewayName = z.string().regex(/^[\p{L}\p{N}][\p{L}\p{N}._-]{0,63}$/u, {
  error: "use up to 64 letters, digits, dots, dashes and underscores, such as pump-7",
});

const brokerUrl = z
  .string()
  .refine((url) => /^(mqtts?|wss?):\/\/[^/]/i.test(url) && URL.canParse(url), {
    error: "use mqtt://, mqtts://, ws:// or wss:// and the broker's host, such as mqtts://broker.example:8883",
    abort: true,
  })
  .refine((url) => new URL(url).username === "" && new URL(url).password === "", {
    error: "take the login out of the URL, and give `username` with `passwordFile` or `passwordEnv`",
  });

export const mqttOptions = z
  .strictObject({
    url: brokerUrl.describe("The broker: mqtt://, mqtts://, ws:// or wss://"),
    ...loginShape,
    protocol: z
      .enum(["auto", "5", "3.1.1"])
      .default("auto")
      .describe("The MQTT version; auto tries 5 and falls back to 3.1.1"),
    keepalive: duration
      .refine((ms) => ms >= SECOND && ms <= 18 * HOUR, { error: "use a time from 1s to 18h" })
      .prefault("4m")
      .describe("The time between pings; a lost gateway shows as offline after one and a half of these"),
    heartbeat: duration
      .refine((ms) => ms >= SECOND, { error: "use 1s or more" })
      .prefault("6h")
      .describe("The time between status messages when nothing changes"),
    metered: z.boolean().optional().describe("True sends only pages, their follow-ups, the status and the digest"),
    digest: z.boolean().optional().describe("Whether each day's digest is published; by default as `metered`"),
    values: asSwitch(valuesOptions).optional().describe("Publishes current values when they move; off unless present"),
    sparkplug: asSwitch(sparkplugOptions).optional().describe("Makes it a Sparkplug B edge node; off unless present"),
    retain: z.boolean().default(true).describe("False for a broker that forbids retained messages and does not say so"),
    maxRate: z
      .number()
      .min(1)
      .optional()
      .describe("The most messages a second; by default the agent slows down when the broker objects"),
  })
  .refine((mqtt) => !(mqtt.passwordFile && mqtt.passwordEnv), {
    error: "give `passwordFile` or `passwordEnv`, not both",
  })
  .refine((mqtt) => mqtt.username || !(mqtt.passwordFile || mqtt.passwordEnv), {
    error: "give a `username` with the password",
  })
  .superRefine(checkTls)
  .refine((mqtt) => /^(mqtts|wss):/i.test(mqtt.url) || mqtt.certFile || !mqtt.caFile, {
    error: "certificates need a URL that begins with mqtts:// or wss://",
  });

const storageOptions = z.strictObject({
  maxSize: size
    .refine((bytes) => bytes >= MB, { error: "use 1MB or more" })
    .prefault("500MB")
    .describe("The most that the database may hold; the oldest readings go first"),
  keepReadings: duration.prefault("30d").describe("How long readings are kept; 0s stores none"),
  keepEvents: duration
    .prefault("365d")
    .describe("How long delivered events, and hourly summaries of readings, are kept"),
});

const remoteOptions = z
  .strictObject({
    publicKeyFile: path.optional().describe("Accept updates signed for one of the Ed25519 keys in this PEM file"),
    trustBroker: z.boolean().optional().describe("Accept unsigned updates from whoever the broker lets publish them"),
    signedRequests: z
      .boolean()
      .optional()
      .describe("Answer diagnosis and history/get only if signed for publicKeyFile"),
    maxMemory: size.prefault("32MB").describe("The most memory that the watches of an update may ask for"),
  })
  .refine((remote) => !(remote.publicKeyFile && remote.trustBroker), {
    error: "give `publicKeyFile` or `trustBroker: true`, not both",
  })
  .refine((remote) => !remote.signedRequests || remote.publicKeyFile, {
    error: "`signedRequests` needs `publicKeyFile`; make one with: sentinode config keygen",
  });

const homeAssistantOptions = z.strictObject({
  prefix: z
    .string()
    .regex(/^[\w-]+(\/[\w-]+)*$/, { error: "use letters, digits, dashes and underscores, such as homeassistant" })
    .default("homeassistant")
    .describe("Home Assistant's discovery prefix"),
  interval: duration
    .refine((ms) => ms >= SECOND, { error: "use 1s or more" })
    .prefault("15m")
    .describe("How often a level that has moved is sent between events"),
});

const hostName = (): string =>
  hostname()
    .replace(/[^\w.-]/g, "-")
    .slice(0, 64) || "gateway";

export const configSchema = z
  .strictObject({
    extends: path
      .optional()
      .describe("Another configuration file, such as a fleet's; this one then holds only what differs"),
    gateway: gatewayName.default(hostName).describe("The name in topics and event ids; by default the host name"),
    dataDir: path
      .optional()
      .describe(
        "The folder of the database; by default sentinode-data beside the file, or /var/lib/sentinode for a file under /etc",
      ),
    logLevel: z.enum(["debug", "info", "warn", "error"]).default("info").describe("The least level that is logged"),
    mqtt: mqttOptions.optional().describe("The broker; without it events are only stored"),
    storage: storageOptions.prefault({}).describe("The bounds of the database"),
    remote: remoteOptions.prefault({}).describe("Remote configuration; off without a key or trustBroker"),
    web: asSwitch(webOptions).optional().describe("The web page, /metrics and /healthz; off unless present"),
    homeAssistant: asSwitch(homeAssistantOptions).optional().describe("Home Assistant discovery; off unless present"),
    verdicts: verdictOptions.prefault({}).describe("How verdicts are used"),
    sources: z.record(z.string().min(1).max(200), sourceOptions).default({}).describe("What to read, by name"),
    ...pipelineShape,
  })
  .superRefine(checkStates)
  .superRefine(({ sources, channels, mqtt, homeAssistant, storage }, context) => {
    if (mqtt?.digest && storage.keepReadings < 2 * DAY) {
      const message = "a digest is made from stored readings; set storage.keepReadings to 2d or more";
      context.addIssue({ code: "custom", path: ["mqtt", "digest"], message });
    }
    if (homeAssistant && !mqtt) {
      context.addIssue({
        code: "custom",
        path: ["homeAssistant"],
        message: "give `mqtt` too, with Home Assistant's broker",
      });
    }
    for (const [name, { watts }] of Object.entries(channels)) {
      if (watts === undefined || onTimeOf(name, { sources, channels }) !== undefined) continue;
      const message = "give `onTime` too, such as 30s: no source has a `warmup` for this channel";
      context.addIssue({ code: "custom", path: ["channels", name, "watts"], message });
    }
    const names = Object.keys(sources);
    for (const [name, { source }] of Object.entries(channels)) {
      if (source === undefined || names.length === 0 || names.includes(source)) continue;
      const message = `use the name of a source: ${names.join(", ")}`;
      context.addIssue({ code: "custom", path: ["channels", name, "source"], message });
    }
  });

export type Settings = z.output<typeof configSchema>;

export interface Config extends Settings {
  dataDir: string;
  /** The settings as they were written, with paths made absolute. A remote update is laid over these. */
  written: Record<string, unknown>;
}
