import { listNames } from "../../model/text.js";
import { dialectFor, groupsOf } from "../dialect-options.js";
import type { SourceType } from "../source-type.js";
import type { MqttOptions } from "./options.js";

export const mqtt: SourceType<MqttOptions> = {
  describe: ({ topic, url }) => `${listNames(topic)} on ${new URL(url).host}`,
  endings: groupsOf,
  create: async (options, host) =>
    new (await import("./mqtt-source.js")).MqttSource(options, await dialectFor(options), host),
};
