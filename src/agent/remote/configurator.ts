import { digestSections, layOver, parseOverlay, tunablePart } from "../../config/overlay.js";
import type { Config } from "../../config/schema.js";
import type { Checkpoint } from "../../model/checkpoint.js";
import { MINUTE, SECOND } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { Allowance } from "../../system/allowance.js";
import type { Clock } from "../../system/clock.js";
import { fileProblem } from "../../system/file-problem.js";
import type { Log } from "../../system/log.js";
import { parseRequest } from "../../uplink/request.js";
import { decodeUpdate, MAX_UPDATE_BYTES, type Update, type UpdateResult } from "../../uplink/update.js";
import { authenticate } from "./authenticate.js";
import { type Applied, inForce, isRemoteOn, readSaved, type SavedRemote, writeSaved } from "./saved.js";

/** How long an update is on trial. */
export const TRIAL_MS = MINUTE;
/** One crash on trial may be a power cut; two are held against the update. */
const FATAL_CRASHES = 2;
const MOST_WAITING = 8;

/** What the configurator needs of the agent. */
export interface Configurable {
  /** Puts a configuration into effect. With `learned`, watches that come back go on from those states. */
  apply(config: Config, learned?: Checkpoint[]): Promise<void>;
  checkpoints(): Checkpoint[];
  unknownChannels(): string[];
  /** Names the channels that nothing watches, if there are any. */
  unwatched(): string | undefined;
  announce(result: UpdateResult): void;
}

/** Decides which configuration is in force. Remote updates and local reloads take turns, and go the same way. */
export class Configurator {
  config: Config;
  #local: Config;
  #saved: SavedRemote = { v: 1, highest: 0 };
  #trial: { leftMs: number; learned: Checkpoint[] } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #stopped = false;
  readonly #refusals = new Allowance(20, 10 * SECOND);
  readonly #agent: Configurable;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #warn = (message: string): void => this.#log.warn(message);

  constructor(local: Config, agent: Configurable, clock: Clock, log: Log) {
    this.config = local;
    this.#local = local;
    this.#agent = agent;
    this.#clock = clock;
    this.#log = log;
  }

  get version(): number {
    return this.#saved.applied?.version ?? 0;
  }

  get isOnTrial(): boolean {
    return this.#trial !== undefined;
  }

  /** Takes up the stored update. Returns a result to announce if it had to be rolled back. */
  start(): UpdateResult | undefined {
    const saved = readSaved(this.#local.dataDir, this.#warn);
    const crashes = (saved.trial?.crashes ?? 0) + 1;
    const fatal = saved.trial !== undefined && crashes >= FATAL_CRASHES;
    const { config, applied } = inForce(this.#local, fatal ? saved.trial?.previous : saved.applied, this.#warn);
    const trial = saved.trial && applied && !fatal ? { ...saved.trial, crashes } : undefined;
    this.config = config;
    this.#saved = saved;
    this.#keep({ ...saved, applied, trial });
    if (trial) this.#trial = { leftMs: TRIAL_MS, learned: [] };
    return fatal ? this.#result("rolled-back", saved.highest, "the agent died twice within a minute of it") : undefined;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#queue;
    this.#confirm();
  }

  tick(elapsedMs: number): void {
    if (!this.#trial) return;
    this.#trial.leftMs -= elapsedMs;
    if (this.#trial.leftMs <= 0) this.#confirm();
  }

  current(): object | undefined {
    return isRemoteOn(this.#local) ? { v: 1, version: this.version, config: tunablePart(this.config) } : undefined;
  }

  /** A message on `config/set`. */
  receive(payload: Buffer, retained: boolean): void {
    let version: number | undefined;
    try {
      const update = decodeUpdate(payload);
      version = update.version;
      authenticate(update, this.#local);
      if (this.#waiting >= MOST_WAITING) throw new InputError("updates are coming too fast; send this one again");
      void this.#inTurn(() => this.#take(update, retained));
    } catch (error) {
      this.#decline("rejected", version, messageOf(error));
    }
  }

  /** Reads the local file again. If it is wrong, the agent goes on as it was. */
  reload(load: () => Config): Promise<void> {
    return this.#inTurn(async () => {
      const before = { config: this.config, learned: this.#agent.checkpoints() };
      let outcome: UpdateResult["result"] = "rejected";
      try {
        const local = load();
        const fixed = (["gateway", "dataDir"] as const).find((key) => local[key] !== this.#local[key]);
        if (fixed) throw new InputError(`${fixed} cannot change while the agent runs; restart it`);
        const { config, applied } = inForce(local, this.#saved.applied, this.#warn);
        outcome = "rolled-back";
        await this.#switchTo(config);
        this.#local = local;
        this.#trial = undefined;
        this.#keep({ ...this.#saved, applied, trial: undefined });
        this.#agent.announce(this.#result("applied", undefined, "", "local"));
      } catch (error) {
        if (outcome === "rolled-back") await this.#switchTo(before.config, before.learned);
        this.#log.error(messageOf(error));
        // The file's errors can quote paths, which stay on the gateway.
        this.#agent.announce(this.#result(outcome, undefined, "see the gateway's log", "local"));
      }
    });
  }

  /** Something has broken. If an update is on trial it is rolled back, and the answer is true. */
  failed(reason: string): boolean {
    const trial = this.#trial;
    if (!trial) return false;
    const version = this.#saved.highest;
    this.#trial = undefined;
    void this.#inTurn(async () => {
      if (this.#saved.highest === version) await this.#rollBack(trial.learned, reason);
    });
    return true;
  }

  async #take({ version, config: text }: Update, retained: boolean): Promise<void> {
    const { highest, applied: previous } = this.#saved;
    if (version <= highest) {
      // The broker hands over the retained update again at every connection.
      if (!retained || version < highest)
        this.#decline("ignored", version, `version ${highest} has been taken already; use a higher one`);
      return;
    }
    let config: Config;
    try {
      const overlay = parseOverlay(parseRequest(text, MAX_UPDATE_BYTES));
      config = layOver(this.#local, overlay);
      const applied: Applied = { version, config: overlay, over: digestSections(this.#local) };
      const saved: SavedRemote = { v: 1, highest: version, applied, trial: { previous, crashes: 0 } };
      writeSaved(this.#local.dataDir, saved);
      this.#saved = saved;
    } catch (error) {
      this.#decline(
        "rejected",
        version,
        error instanceof InputError ? error.message : `it cannot be stored: ${fileProblem(error)}`,
      );
      return;
    }
    const learned = this.#agent.checkpoints();
    this.#trial = { leftMs: TRIAL_MS, learned };
    try {
      await this.#switchTo(config);
    } catch (error) {
      await this.#rollBack(learned, messageOf(error));
      return;
    }
    const unseen = this.#agent.unknownChannels().map((name) => `no source has given a channel ${name} yet`);
    this.#agent.announce(this.#result("applied", version, [this.#agent.unwatched(), ...unseen].join("\n")));
  }

  async #rollBack(learned: Checkpoint[], reason: string): Promise<void> {
    const { config, applied } = inForce(this.#local, this.#saved.trial?.previous, this.#warn);
    this.#trial = undefined;
    this.#keep({ ...this.#saved, applied, trial: undefined });
    await this.#switchTo(config, learned);
    this.#agent.announce(this.#result("rolled-back", this.#saved.highest, reason));
  }

  #switchTo(config: Config, learned?: Checkpoint[]): Promise<void> {
    this.config = config;
    return this.#agent.apply(config, learned);
  }

  #confirm(): void {
    this.#trial = undefined;
    this.#keep({ ...this.#saved, trial: undefined });
  }

  #keep(saved: SavedRemote): void {
    const changed = JSON.stringify(saved) !== JSON.stringify(this.#saved);
    this.#saved = saved;
    try {
      if (changed) writeSaved(this.#local.dataDir, saved);
    } catch (error) {
      this.#warn(`the state of remote configuration cannot be stored: ${fileProblem(error)}`);
    }
  }

  #decline(result: "rejected" | "ignored", version: number | undefined, reason: string): void {
    if (this.#refusals.take(this.#clock.monotonic())) this.#agent.announce(this.#result(result, version, reason));
  }

  #result(
    result: UpdateResult["result"],
    version: number | undefined,
    reason: string,
    origin: UpdateResult["origin"] = "remote",
  ): UpdateResult {
    const reasons = reason
      .split("\n", 20)
      .filter(Boolean)
      .map((line) => line.slice(0, 500));
    return { v: 1, version, origin, result, configVersion: this.version, reasons };
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#waiting += 1;
    const turn = this.#queue
      .then(() => (this.#stopped ? undefined : work()))
      .catch((error) => this.#log.error(`the configuration could not be changed: ${messageOf(error)}`))
      .finally(() => {
        this.#waiting -= 1;
      });
    this.#queue = turn;
    return turn;
  }
}
