/**
 * Keeps a signed request from being used twice. It must bear a number that the gateway has lately drawn.
 * A date would not do: a gateway whose clock is wrong is one that needs diagnosis.
 */
import { randomInt } from "node:crypto";
import { MINUTE } from "../../model/duration.js";

const RENEW_MS = MINUTE;
const LIFE_MS = 2 * MINUTE;

interface Challenge {
  number: number;
  drawnAt: number;
  requests: Set<string>;
}

/** `now` is on a monotonic clock. */
export class Challenges {
  /** The newest first. */
  #drawn: Challenge[] = [];

  current(now: number): number {
    const [newest] = this.#drawn;
    if (newest && now - newest.drawnAt < RENEW_MS) return newest.number;
    const fresh = { number: randomInt(1, 2 ** 48), drawnAt: now, requests: new Set<string>() };
    this.#drawn = [fresh, ...this.#drawn.slice(0, 1)];
    return fresh.number;
  }

  /** True once for each request, while its challenge lasts. */
  redeem(number: number, request: string, now: number): boolean {
    const challenge = this.#drawn.find((one) => one.number === number && now - one.drawnAt < LIFE_MS);
    if (!challenge || challenge.requests.has(request)) return false;
    challenge.requests.add(request);
    return true;
  }
}
