import { createHash } from "node:crypto";
import { withinLimit } from "../lessons/lines.js";
import type { Event } from "../model/event.js";
import type { Lesson, SignedIncident } from "../model/lesson.js";
import type { Label } from "./labels.js";

/** Makes lessons of a recording's incidents, as their labels fall due. */
export class Labeller {
  /** Sentences about the labels that judged nothing. */
  readonly notes: string[] = [];
  readonly #waiting: Label[];
  readonly #times = new Map<number, number>();
  readonly #incidents = new Map<string, SignedIncident>();
  readonly #judged = new Map<string, Label>();
  #hasNews = false;

  constructor(labels: readonly Label[]) {
    this.#waiting = labels.toSorted((a, b) => a.to - b.to);
  }

  event({ reason, seq, detectedAt }: Event): void {
    if (reason !== undefined) this.#times.set(seq, Date.parse(detectedAt));
  }

  signed(incident: SignedIncident): void {
    this.#incidents.set(incident.id, incident);
    this.#hasNews ||= this.#judged.has(incident.id);
  }

  /** Returns whether the lessons have changed. */
  advance(time: number): boolean {
    while (this.#waiting[0]?.to < time) this.#apply(this.#waiting.shift() as Label);
    const hasNews = this.#hasNews;
    this.#hasNews = false;
    return hasNews;
  }

  /** Every replay numbers its events alike, so an id takes a digest of its incident. */
  lessons(): Lesson[] {
    const lessons = [...this.#judged].map(([key, { verdict, name }]): Lesson => {
      const { watch, summary, signature, incidents } = this.#incidents.get(key) as SignedIncident;
      const digest = createHash("sha256")
        .update(JSON.stringify([this.#times.get(incidents[0]), summary, signature[0]]))
        .digest("hex");
      return {
        v: 1,
        id: `replay:${digest.slice(0, 8)}:${incidents[0]}`,
        verdict,
        name,
        watch,
        summary: summary.slice(0, 300),
        signature,
      };
    });
    return withinLimit(lessons);
  }

  /** A machine's everyday changes within a span are not what its label is about, unless there is nothing else. */
  #apply(label: Label): void {
    const isWithin = (seq: number): boolean =>
      Number(this.#times.get(seq)) >= label.from && Number(this.#times.get(seq)) <= label.to;
    const within = [...this.#incidents.values()].filter(({ incidents }) => incidents.some(isWithin));
    // A long fault is known by its beginning.
    const strange = within
      .filter(({ isStrange }) => isStrange)
      .filter(({ isInWake }, at) => at === 0 || !isInWake || label.verdict === "false");
    for (const { id } of strange.length > 0 ? strange : within) this.#judged.set(id, label);
    if (within.length === 0)
      this.notes.push(`The label on line ${label.line} judges nothing: no incident was detected in its span.`);
    this.#hasNews ||= within.length > 0;
  }
}
