import { digestOf, tunablePart } from "../../config/overlay.js";
import type { Config } from "../../config/schema.js";
import type { Checkpoint } from "../../model/checkpoint.js";
import { MINUTE, SECOND } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import type { HeardChannel } from "../../pipeline/reach.js";
import { Allowance } from "../../system/allowance.js";
import type { Clock } from "../../system/clock.js";
import { fileProblem } from "../../system/file-problem.js";
import type { Log } from "../../system/log.js";
import { decodeUpdate, type Update, type UpdateResult } from "../../uplink/update.js";
import type { Handover } from "../detection.js";
import { inForce, isRemoteOn } from "./applied.js";
import { authenticate } from "./authenticate.js";
import type { Outcome } from "./outcome.js";
import { forgetRequests, isRequested, rollbackOf, withRequests } from "./rollback.js";
import { readSaved, type SavedRemote, withoutLast, withRefusal, withUpdate, writeSaved } from "./saved.js";

/** How long an update is on trial. */
export const TRIAL_MS = MINUTE;
/** One crash on trial may be a power cut; two are held against the update. */
const FATAL_CRASHES = 2;
const MOST_WAITING = 8;

/** `carried`: within a later message, which replaced it on the broker. */
type Delivery = "live" | "retained" | "carried";

/** What is needed only once an update has come. */
type Intake = typeof import("./intake.js");

const markOf = ({ version, config, signature }: Update): string => digestOf([version, config, signature]).slice(0, 16);

const reasonOf = (error: unknown): string =>
  error instanceof InputError ? error.message : `it cannot be stored: ${fileProblem(error)}`;

/** What the configurator needs of the agent. */
export interface Configurable {
  /** Puts a configuration into effect. */
  apply(config: Config, handover: Handover): Promise<void>;
  heard(): HeardChannel[];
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
    const { dataDir } = this.#local;
    this.#saved = readSaved(dataDir, this.#warn);
    const saved = withRequests(dataDir, this.#saved);
    const crashes = (saved.trial?.crashes ?? 0) + 1;
    const fatal = saved.trial !== undefined && crashes >= FATAL_CRASHES;
    const kept = fatal ? withoutLast(saved) : saved;
    const { config, applied } = inForce(this.#local, kept.applied, this.#warn);
    const trial = saved.trial && applied && !fatal ? { ...saved.trial, crashes } : undefined;
    this.config = config;
    if (this.#keep({ ...kept, applied, trial })) forgetRequests(dataDir);
    if (trial) this.#trial = { leftMs: TRIAL_MS, learned: [] };
    return fatal ? this.#result("rolled-back", saved.highest, "the agent died twice within a minute of it") : undefined;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#queue;
    this.#confirm();
  }

  tick(elapsedMs: number): void {
    const { applied } = this.#saved;
    if (applied && this.#waiting === 0 && isRequested(this.#local.dataDir, applied.version))
      void this.#inTurn(() => this.#undo(applied.version, undefined));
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
      void this.#inTurn(() => this.#takeAll(update, payload, retained ? "retained" : "live"));
    } catch (error) {
      this.#decline("rejected", version, messageOf(error));
    }
  }

  /** Reads the local file again. If it is wrong, the agent goes on as it was. */
  reload(load: () => Config): Promise<void> {
    return this.#inTurn(async () => {
      const before = { config: this.config, learned: [] };
      let outcome: UpdateResult["result"] = "rejected";
      try {
        const local = load();
        const fixed = (["gateway", "dataDir"] as const).find((key) => local[key] !== this.#local[key]);
        if (fixed) throw new InputError(`${fixed} cannot change while the agent runs; restart it`);
        const { config, applied } = inForce(local, this.#saved.applied, this.#warn);
        outcome = "rolled-back";
        await this.#switchTo(config, { displaced: before.learned });
        this.#local = local;
        this.#trial = undefined;
        this.#keep({ ...this.#saved, applied, trial: undefined });
        this.#agent.announce(this.#result("applied", undefined, "", "local"));
      } catch (error) {
        if (outcome === "rolled-back") await this.#switchTo(before.config, { restored: before.learned });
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
    const { version } = this;
    this.#trial = undefined;
    void this.#inTurn(async () => {
      if (this.version === version) await this.#rollBack(trial.learned, reason);
    });
    return true;
  }

  /** A patch or a rollback brings along the updates that the gateway may have missed. Each has its own signature. */
  async #takeAll(update: Update, payload: Buffer, delivery: Delivery): Promise<void> {
    const intake = await import("./intake.js");
    let missed: Update[];
    try {
      missed = update.version > this.#saved.highest ? intake.carriedBy(update, payload) : [];
    } catch (error) {
      return this.#decline("rejected", update.version, messageOf(error));
    }
    for (const one of missed) await this.#take(one, "carried", intake);
    await this.#take(update, delivery, intake);
  }

  async #take(update: Update, delivery: Delivery, intake: Intake): Promise<void> {
    const { version } = update;
    const { highest, refused } = this.#saved;
    const wasRefused = delivery !== "live" && refused?.includes(markOf(update));
    if (delivery === "carried" && (wasRefused || version <= highest)) return;
    if (version <= highest) {
      // The broker hands over the retained update again at every connection.
      if (delivery === "live" || version < highest)
        this.#decline("ignored", version, `version ${highest} has been taken already; use a higher one`);
      return;
    }
    if (wasRefused) return this.#decline("rejected", version, "it was refused when it first came; push it again");
    // Whole sections that do not fit the file are tried again at each connection, as the file may have been put right.
    let isFinal = delivery === "carried";
    let next: Outcome;
    try {
      if (delivery === "carried") authenticate(update, this.#local);
      const order = intake.orderIn(update);
      isFinal ||= order.kind !== "sections";
      intake.requireBasis(order, highest);
      if (order.kind === "rollback") return await this.#undo(order.undo, version);
      next = intake.outcomeOf(order, version, this.#local, this.#saved.applied);
      const blinded = intake.blindedBy(this.config, next.config, this.#agent.heard());
      isFinal = true;
      if (blinded.length > 0 && !order.force) throw intake.refusalOf(blinded);
      next.notes.unshift(...blinded);
      this.#store(withUpdate(this.#saved, next.applied));
    } catch (error) {
      if (isFinal && error instanceof InputError) this.#keep(withRefusal(this.#saved, markOf(update)));
      return this.#decline("rejected", version, reasonOf(error));
    }
    await this.#try(next);
  }

  async #try({ config, applied, notes }: Outcome): Promise<void> {
    const learned: Checkpoint[] = [];
    this.#trial = { leftMs: TRIAL_MS, learned };
    try {
      await this.#switchTo(config, { displaced: learned });
    } catch (error) {
      await this.#rollBack(learned, messageOf(error));
      return;
    }
    const unseen = this.#agent.unknownChannels().map((name) => `no source has given a channel ${name} yet`);
    const reasons = [...notes, this.#agent.unwatched(), ...unseen].join("\n");
    this.#agent.announce(this.#result("applied", applied.version, reasons));
  }

  /** A rollback that was asked for: by the message of that `version`, or else on the gateway. */
  async #undo(wanted: number | undefined, version: number | undefined): Promise<void> {
    const { saved, config, undone, lines } = rollbackOf(this.#local, this.#saved, wanted);
    this.#store({ ...saved, highest: version ?? saved.highest });
    const learned = this.#trial?.learned;
    this.#trial = undefined;
    // It is stored, so it stands even if a source will not start.
    await this.#switchTo(config, { restored: learned }).catch((error) => lines.push(messageOf(error)));
    if (version === undefined) forgetRequests(this.#local.dataDir, undone);
    const origin = version === undefined ? "local" : "remote";
    this.#agent.announce({ ...this.#result("applied", version, lines.join("\n"), origin), undone });
  }

  async #rollBack(learned: Checkpoint[], reason: string): Promise<void> {
    const saved = withoutLast(this.#saved);
    const { config, applied } = inForce(this.#local, saved.applied, this.#warn);
    this.#trial = undefined;
    this.#keep({ ...saved, applied });
    await this.#switchTo(config, { restored: learned });
    this.#agent.announce(this.#result("rolled-back", this.#saved.highest, reason));
  }

  #switchTo(config: Config, handover: Handover): Promise<void> {
    this.config = config;
    return this.#agent.apply(config, handover);
  }

  #confirm(): void {
    this.#trial = undefined;
    this.#keep({ ...this.#saved, trial: undefined });
  }

  /** Throws, and changes nothing, if it cannot be written. */
  #store(saved: SavedRemote): void {
    if (JSON.stringify(saved) !== JSON.stringify(this.#saved)) writeSaved(this.#local.dataDir, saved);
    this.#saved = saved;
  }

  /** Goes on with it in any case. False if it cannot be written. */
  #keep(saved: SavedRemote): boolean {
    try {
      this.#store(saved);
      return true;
    } catch (error) {
      this.#saved = saved;
      this.#warn(`the state of remote configuration cannot be stored: ${fileProblem(error)}`);
      return false;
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
