import { formatDuration } from "../../model/duration.js";
import { dialectFor, groupsOf, plainGroupsOf } from "../dialect-options.js";
import type { SourceType } from "../source-type.js";
import type { CommandOptions } from "./options.js";

export const command: SourceType<CommandOptions> = {
  describe: (options) => `the output of ${options.command[0]}, run every ${formatDuration(options.interval)}`,
  fields: plainGroupsOf,
  endings: groupsOf,
  create: async (options, host) =>
    new (await import("./command-source.js")).CommandSource(options, await dialectFor(options), host),
};
