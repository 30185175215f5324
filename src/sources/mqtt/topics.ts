/** What a topic says of the fields that come on it. */

/** Not measurements: Zigbee2MQTT's own state and commands, and Sentinode's output. */
const HOUSEKEEPING = /^zigbee2mqtt\/(?:bridge\/|.*\/[sg]et$)|^sentinode\//;
/** A broker delivers a shared subscription without its prefix (MQTT 5, section 4.8.2). */
const SHARED = /^\$(?:share\/[^/]+|queue)\//;

export interface Naming {
  /** What goes before the names in a message. */
  prefix: string;
  /** The field of a message that is one bare value, and the device that has it among its topics. */
  bare: string;
  bareDevice: string;
}

/** With one filter, a field is named by what its wildcards matched; with several, by the whole topic. */
export function nameTopic(topic: string, filters: readonly string[]): Naming | undefined {
  const plain = filters.map((filter) => filter.replace(SHARED, ""));
  if (HOUSEKEEPING.test(topic) && !plain.includes(topic)) return undefined;
  const levels = topic.split("/");
  const filter = plain[0].split("/");
  const rest = filter.at(-1) === "#" ? filter.length - 1 : Infinity;
  const named = levels.filter((_, index) => plain.length > 1 || filter[index] === "+" || index >= rest);
  const prefix = named.join(".");
  const bare = prefix || (levels.findLast((level) => level !== "state") ?? topic);
  return { prefix, bare, bareDevice: named.slice(0, named.at(-1) === "state" ? -2 : -1).join(".") };
}
