import { brokerName } from "../broker/broker.js";
import { Link, type LinkSetup } from "./link.js";
import type { Session } from "./session.js";

/** A command's one connection to a broker. Its loss is an error, which the command does not wait out. */
export interface Errand {
  link: Link;
  opened: Promise<Session>;
  lost: Promise<never>;
}

export function errandOf(setup: Pick<LinkSetup, "broker" | "clientId" | "message">): Errand {
  let open: (session: Session) => void;
  let lose: (error: Error) => void;
  let failures = 0;
  const opened = new Promise<Session>((resolve) => {
    open = resolve;
  });
  const lost = new Promise<never>((_, reject) => {
    lose = reject;
  });
  lost.catch(() => {});
  const link = new Link({
    ...setup,
    up: (session) => open(session),
    // The second try is the one that falls back to MQTT 3.1.1.
    down: (problem, wasUp): void => {
      if (wasUp || ++failures >= 2) lose(new Error(`no connection to ${brokerName(setup.broker.url)}: ${problem}`));
    },
  });
  return { link, opened, lost };
}
