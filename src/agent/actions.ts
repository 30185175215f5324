import { check } from "../lessons/lines.js";
import { actionSchema, OPERATOR } from "../model/action.js";
import { InputError, messageOf } from "../model/errors.js";
import { ActionBox } from "../store/action-box.js";
import type { Store } from "../store/store.js";
import type { Log } from "../system/log.js";
import type { Detection } from "./detection.js";

/** Takes acknowledgements and silences to the pipeline: from the broker, and from the commands' files. */
export class Actions {
  readonly #box: ActionBox;
  readonly #store: Store;
  readonly #detection: Detection;
  readonly #log: Log;
  /** Files that have been dealt with, and are kept until that is safely on disk. */
  readonly #taken = new Set<string>();
  #problem = "";

  constructor(dataDir: string, store: Store, detection: Detection, log: Log) {
    this.#box = new ActionBox(dataDir);
    this.#store = store;
    this.#detection = detection;
    this.#log = log;
  }

  /** Returns what came of it, in words. Throws `InputError`. */
  act(request: unknown): string | undefined {
    const action = check(actionSchema, request);
    if (action.action === "ack") action.incident = this.#incidentOf(action.incident);
    const event = this.#detection.pipeline.act(action, this.#detection.now());
    return event?.kind === "silenced" ? `${event.summary}; its id is ${event.evidence?.silence}` : event?.summary;
  }

  tick(): void {
    try {
      for (const name of this.#box.waiting()) {
        if (!this.#taken.has(name)) this.#take(name);
        if (this.#store.fault) continue;
        this.#box.remove(name);
        this.#taken.delete(name);
      }
    } catch (error) {
      const problem = `the folder of waiting actions cannot be used: ${messageOf(error)}`;
      if (problem !== this.#problem) this.#log.warn(problem);
      this.#problem = problem;
    }
  }

  #take(name: string): void {
    this.#taken.add(name);
    try {
      this.act(this.#box.read(name));
    } catch (error) {
      const evidence = { action: name.replace(/^\d+-|\.json$/g, "") };
      const summary = `an action was refused: ${messageOf(error).slice(0, 300)}`;
      this.#detection.raise(OPERATOR, { kind: "refused", step: "notice", summary, evidence });
    }
  }

  /** Any of an incident's events stands for it. The incident itself may be older than the log, or not on disk yet. */
  #incidentOf(id: string): string {
    if (this.#detection.incidents().some((open) => open.id === id)) return id;
    const event = this.#store.query((queries) => queries.event(id));
    if (event) return event.incident;
    if (id.includes(":")) throw new InputError(`${id} is no open incident; \`sentinode incidents\` lists them`);
    return id;
  }
}
