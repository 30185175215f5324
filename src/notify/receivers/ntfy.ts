import { InputError } from "../../model/errors.js";
import type { Linker } from "../links.js";
import type { Receiver } from "../notice.js";
import { type Endpoint, post } from "./http.js";

/** ntfy makes a file of a message of more than 4,096 bytes. */
const MOST_CHARACTERS = 1000;
const PRIORITY = { info: 3, warning: 4, critical: 5 };
const QUIET = 2;

/** It is sent JSON, in which a sensor's name can be no header. */
export function ntfy(endpoint: Endpoint, linkTo?: Linker): Receiver {
  const [, base, topic] = /^(.*\/)([\w-]{1,64})\/?$/.exec(endpoint.url.pathname) ?? [];
  if (!topic)
    throw new InputError("--ntfy must end with a topic of letters and digits, as in https://ntfy.sh/YOUR-SECRET-TOPIC");
  const root = { ...endpoint, url: Object.assign(new URL(endpoint.url), { pathname: base }) };
  return {
    name: "ntfy",
    deliver: ({ event }) => {
      const { gateway, severity, summary, incident, resolved } = event;
      return post(root, {
        topic,
        title: `${gateway}: ${resolved ? "resolved" : severity}`,
        // The id is what `sentinode ack` takes.
        message: `${[...summary].slice(0, MOST_CHARACTERS).join("")}${incident.startsWith(":") ? "" : `\n${incident}`}`,
        priority: resolved ? QUIET : PRIORITY[severity],
        tags: [resolved ? "white_check_mark" : severity === "critical" ? "rotating_light" : "warning"],
        click: linkTo?.(event),
      });
    },
  };
}
