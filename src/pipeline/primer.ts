import { Despiker } from "../detect/memory/despiker.js";
import { UnusualWatch } from "../detect/unusual/unusual-watch.js";
import type { Checkpoint } from "../model/checkpoint.js";
import type { Role } from "../model/status.js";
import { RunningTotal } from "./roles/running-total.js";
import { Timeline } from "./timeline.js";
import { CHECKPOINT_VERSION } from "./upgrade.js";

interface Learner {
  role: Role;
  watch: UnusualWatch;
  total: RunningTotal;
  lowest: Despiker;
  highest: Despiker;
}

/** Makes long memories from old readings, or from their summaries. A trouble in them is kept apart, as it would be live. */
export class Primer {
  readonly #timeline = new Timeline();
  readonly #learners = new Map<string, Learner>();
  readonly #values = new Float64Array(1);

  constructor(timezone: string | undefined) {
    this.#timeline.setZone(timezone);
  }

  /** In the order of time. A channel whose role changes starts again. */
  add(name: string, role: Role, wallTime: number, mean: number, min: number = mean, max: number = mean): void {
    if (role !== "measurement" && role !== "total") {
      this.#learners.delete(name);
      return;
    }
    const { watch, total, lowest, highest } = this.#learnerOf(name, role);
    const time = this.#timeline.advance(wallTime);
    // Of the figures of a summary, only the least falls just once when a total is reset.
    if (role === "total") total.observe(time, min, true);
    const value = role === "total" ? total.rate : mean;
    if (Number.isNaN(value)) return;
    lowest.take(role === "total" ? value : min);
    highest.take(role === "total" ? value : max);
    this.#values[0] = value;
    const frame = { time, localTime: this.#timeline.localTime(), values: this.#values, texts: [] };
    watch.observe(frame, () => true, { lowest: lowest.value, highest: highest.value });
  }

  /** For how long each channel is known. */
  known(): Map<string, number> {
    return new Map([...this.#learners].map(([name, { watch }]) => [name, watch.usual().knownMs]));
  }

  /** For `Pipeline.prime`. The key is the channel, and the fingerprint its role. */
  memories(): Checkpoint[] {
    return [...this.#learners].map(([key, { role, watch }]) => ({
      key,
      fingerprint: role,
      version: CHECKPOINT_VERSION,
      state: { watch: watch.save() },
    }));
  }

  #learnerOf(name: string, role: Role): Learner {
    let learner = this.#learners.get(name);
    if (learner?.role !== role) {
      const watch = new UnusualWatch({ name, role }, "normal");
      learner = { role, watch, total: new RunningTotal(), lowest: new Despiker(), highest: new Despiker() };
      this.#learners.set(name, learner);
    }
    return learner;
  }
}
