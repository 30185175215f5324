import { LineSplitter } from "../../formats/line-splitter.js";
import { SECOND } from "../../model/duration.js";
import { Debouncer } from "./debouncer.js";
import type { Holder } from "./holders.js";
import type { LineOptions } from "./options.js";
import { parseEdge } from "./tools.js";

const FIRST_RECHECK_MS = 250;
const LAST_RECHECK_MS = 30 * SECOND;

export interface LineAccess {
  /** Starts gpiomon, unless the source has stopped. */
  watch(): Holder | undefined;
  level(): Promise<number>;
  overflow(): void;
}

/**
 * Follows one line with gpiomon, which tells edges but not the level. gpioget cannot have the line at the same time, and
 * an edge between the two is lost. So until gpiomon has seen an edge, the level is read again now and then.
 */
export class Monitor {
  readonly #mode: LineOptions["mode"];
  readonly #access: LineAccess;
  readonly #edges: Debouncer;
  #holder: Holder | undefined;
  #recheckAt = 0;
  #recheckMs = FIRST_RECHECK_MS;

  constructor({ mode, debounce }: LineOptions, access: LineAccess) {
    this.#mode = mode;
    this.#access = access;
    this.#edges = new Debouncer(debounce);
  }

  start(): void {
    const take = (text: string): void => {
      const edge = parseEdge(text);
      if (!edge) return;
      this.#edges.edge(edge.level, edge.at);
      this.#recheckAt = Infinity;
    };
    const lines = new LineSplitter(take, () => this.#access.overflow());
    this.#holder = this.#access.watch();
    this.#holder?.child.stdout?.on("data", (chunk) => lines.push(chunk));
  }

  /** If it rejects, the line is free and the monitor is done with. */
  async read(): Promise<number | null> {
    if (this.#holder?.ending) throw new Error(this.#holder.ending);
    if (this.#mode === "level" && performance.now() >= this.#recheckAt) {
      await this.#holder?.end();
      this.#edges.found(await this.#access.level());
      this.#recheckAt = performance.now() + this.#recheckMs;
      this.#recheckMs = Math.min(2 * this.#recheckMs, LAST_RECHECK_MS);
      this.start();
    }
    return this.#edges.take()[this.#mode];
  }
}
