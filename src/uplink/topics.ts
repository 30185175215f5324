export const ROOT = "sentinode";

/** A name as one level of a topic. What MQTT reserves or forbids is percent-encoded, and so is `%` itself. */
function topicLevel(name: string): string {
  return name.replace(/[/+#%\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, (character) =>
    Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}

/** The store's note of the discovery topics that hold a retained message. */
export const DISCOVERY_NOTE = "discovery";

/** The store's note of whether `values` holds a retained message. */
export const VALUES_NOTE = "values";

export type Leaf =
  | "values"
  | "status"
  | "digest"
  | `digest/${number | "+"}`
  | `config/${"set" | "result" | "current"}`
  | `${"history" | "diagnosis"}/${"get" | "result"}`
  | `${"lessons" | "verdict" | "action"}/${"set" | "result"}`;

export const topicOf = (gateway: string, leaf: Leaf): string => `${ROOT}/${gateway}/${leaf}`;

export const eventTopic = (gateway: string, type: string, watch: string): string =>
  `${ROOT}/${gateway}/event/${type}/${topicLevel(watch)}`;

export const stateTopic = (gateway: string, watch: string): string => `${ROOT}/${gateway}/state/${topicLevel(watch)}`;

export const gatewayOf = (topic: string): string => topic.split("/")[1];
