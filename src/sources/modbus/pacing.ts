import { MINUTE, SECOND } from "../../model/duration.js";
import type { Block } from "./blocks.js";
import { type ModbusOptions, usesRtuFrames } from "./options.js";

/** One lost frame is everyday life on a long cable. */
const MISSES_BEFORE_FAULT = 2;
/** What Eastron's and Gavazzi's meters need between an answer and the next request. */
const SLOW_UNIT_PAUSE_MS = 100;

interface Misses {
  misses: number;
  retryAt: number;
}

interface Unit extends Misses {
  answeredAt: number;
  wasAskedSoon: boolean;
  isSlow: boolean;
}

export const nameOf = ({ unitId, table, address }: Block): string => `unit ${unitId}, ${table} ${address}`;

/** When each block may be asked for, and who is to blame for a silence. Times are on the monotonic clock. */
export class Pacing {
  readonly #options: ModbusOptions;
  readonly #units = new Map<number, Unit>();
  readonly #failing = new Map<string, Misses>();
  #answeredAt = -Infinity;

  constructor(options: ModbusOptions) {
    this.#options = options;
  }

  /** Blocks that fail go last, so that they do not keep the others from being read. */
  inOrder(blocks: Block[]): Block[] {
    return blocks.toSorted((a, b) => this.#missesOf(a).misses - this.#missesOf(b).misses);
  }

  /** How long to wait before asking, or undefined if the block must sit this turn out. */
  begin(block: Block, now: number): number | undefined {
    const unit = this.#unitOf(block);
    if (now < Math.max(unit.retryAt, this.#missesOf(block).retryAt)) return undefined;
    const { pause } = this.#options;
    const restMs = unit.answeredAt + SLOW_UNIT_PAUSE_MS - now;
    unit.wasAskedSoon = restMs > 0;
    return Math.max(pause === undefined ? (unit.isSlow ? restMs : 0) : this.#answeredAt + pause - now, 0);
  }

  answered(block: Block, now: number): void {
    this.#answeredAt = now;
    Object.assign(this.#unitOf(block), { misses: 0, answeredAt: now });
    this.#failing.delete(nameOf(block));
  }

  /** Returns whether it has been busy for long enough to say so. */
  busy(block: Block, now: number): boolean {
    const { misses } = this.#fail(block);
    this.#answeredAt = now;
    Object.assign(this.#unitOf(block), { misses: 0, answeredAt: now });
    return misses >= MISSES_BEFORE_FAULT;
  }

  /** Returns what to report, if anything yet. That is then tried less and less often, to spare the rest its time-outs. */
  missed(block: Block, now: number, wasGarbled: boolean): "unit" | "block" | undefined {
    const { timeout } = this.#options;
    const [unit, failing] = [this.#unitOf(block), this.#fail(block)];
    unit.misses += 1;
    // An RTU answer does not say which registers it holds, so a late one must pass while the unit is asked nothing.
    if (usesRtuFrames(this.#options)) unit.retryAt = now + (wasGarbled ? timeout : Math.max(4 * timeout, 2 * SECOND));
    const blamed = [unit, failing].find(({ misses }) => misses >= MISSES_BEFORE_FAULT);
    if (!blamed) return undefined;
    blamed.retryAt = Math.max(unit.retryAt, now + Math.min(timeout * 2 ** blamed.misses, MINUTE));
    return blamed === unit ? "unit" : "block";
  }

  #fail(block: Block): Misses {
    const [unit, failing] = [this.#unitOf(block), this.#missesOf(block)];
    unit.isSlow ||= unit.wasAskedSoon;
    failing.misses += 1;
    this.#failing.set(nameOf(block), failing);
    return failing;
  }

  #missesOf(block: Block): Misses {
    return this.#failing.get(nameOf(block)) ?? { misses: 0, retryAt: 0 };
  }

  #unitOf({ unitId }: Block): Unit {
    const unit = this.#units.get(unitId) ?? {
      misses: 0,
      retryAt: 0,
      answeredAt: -Infinity,
      wasAskedSoon: false,
      isSlow: false,
    };
    this.#units.set(unitId, unit);
    return unit;
  }
}
