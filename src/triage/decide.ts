import type { Severity } from "../model/event.js";
import type { Reason } from "../model/reason.js";

/** All that decides whether an alarm pages, when it is raised or gets worse. */
export interface Facts {
  severity: Severity;
  /** The channel is coming back from a trouble, or has only just done so. */
  isRecovery: boolean;
  isFamiliar: boolean;
  /** What verdicts make of it. */
  looksFalse: boolean;
  looksReal: boolean;
  isSilenced: boolean;
  isLimit: boolean;
  /** The open incident that it belongs to. */
  incident?: { hasPagedAsCritical: boolean; isGapOver: boolean };
  beganWithPage: boolean;
  /** It is several times as far out, in its channel's noise, as anything that has paged. */
  dwarfsPage: boolean;
  isTriaged: boolean;
  /** What it adds to its incident. */
  news: Extract<Reason, "flapping" | "known" | "worse" | "again" | "another">;
}

export interface Decision {
  reason: Reason;
  /** A dismissed finding is no alarm. A muted one stands, in no incident. A held or delayed one pages later, if it stands. */
  action: "dismiss" | "mute" | "hold" | "page" | "join" | "delay";
}

export function decide(facts: Facts): Decision {
  const { severity, incident, news } = facts;
  if (facts.isRecovery) return { reason: "recovery", action: "dismiss" };
  if (facts.isFamiliar && !facts.looksReal) return { reason: "familiar", action: "dismiss" };
  if (severity === "info") return { reason: "info", action: "mute" };
  if (facts.looksFalse) return { reason: "judged-false", action: "mute" };
  if (facts.isSilenced) return { reason: "silenced", action: "hold" };
  if (facts.isLimit) return { reason: "limit", action: "page" };
  if (facts.looksReal) return { reason: "judged-real", action: "page" };
  if (!incident) return { reason: "new", action: "page" };
  if (severity === "critical" && !incident.hasPagedAsCritical) return { reason: "critical", action: "page" };
  if (facts.beganWithPage) return { reason: "together", action: "join" };
  if (!facts.isTriaged) return { reason: "untriaged", action: "page" };
  if (news === "flapping" || news === "known") return { reason: news, action: "join" };
  if (facts.dwarfsPage) return { reason: "far-worse", action: "page" };
  if (!incident.isGapOver) return { reason: "delayed", action: "delay" };
  return { reason: news, action: "page" };
}
