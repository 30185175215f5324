/** Verdicts, lessons and actions from the broker. They can silence alarms, so they are signed and numbered like an update. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "../../config/schema.js";
import { check, judgement, parseEntries, standing } from "../../lessons/lines.js";
import { MINUTE, SECOND } from "../../model/duration.js";
import { InputError, messageOf } from "../../model/errors.js";
import { Allowance } from "../../system/allowance.js";
import { fileProblem } from "../../system/file-problem.js";
import { replaceFile } from "../../system/replace-file.js";
import { parseRequest } from "../../uplink/request.js";
import { decodeUpdate, MAX_BYTES, type Teaching, type UpdateResult } from "../../uplink/update.js";
import type { Actions } from "../actions.js";
import { authenticate } from "../remote/authenticate.js";
import type { Teacher } from "./teacher.js";

type Versions = Partial<Record<Teaching, number>>;

export type TeachingResult = Pick<UpdateResult, "v" | "version" | "result" | "reasons">;

const versionsFile = ({ dataDir }: Config): string => join(dataDir, "lesson-versions.json");

/** Without them an old message could be replayed, so a file that cannot be read refuses all. */
function readVersions(config: Config): Versions {
  try {
    return JSON.parse(readFileSync(versionsFile(config), "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw new InputError("lesson-versions.json in the gateway's dataDir cannot be read; delete it");
  }
}

export class Inbox {
  readonly #teacher: Teacher;
  readonly #actions: Actions;
  readonly #messages = new Allowance(30, SECOND / 10);
  readonly #writes = new Allowance(20, 3 * SECOND);
  readonly #refusals = new Allowance(10, MINUTE / 10);

  constructor(teacher: Teacher, actions: Actions) {
    this.#actions = actions;
    this.#teacher = teacher;
  }

  /** Undefined where there is nothing to say. `now` is on the monotonic clock. */
  async receive(
    kind: Teaching,
    payload: Buffer,
    retained: boolean,
    config: Config,
    now: number,
  ): Promise<TeachingResult | undefined> {
    let version: number | undefined;
    const decline = (result: "rejected" | "ignored", reason: string): TeachingResult | undefined =>
      this.#refusals.take(now) ? { v: 1, version, result, reasons: [reason.slice(0, 500)] } : undefined;
    try {
      if (!this.#messages.take(now)) throw new InputError("messages are coming too fast; send this one again");
      const update = decodeUpdate(payload, kind);
      version = update.version;
      authenticate(update, config);
      const versions = readVersions(config);
      const highest = versions[kind] ?? 0;
      // The broker hands over the retained lessons again at every connection.
      if (retained && version === highest) return undefined;
      if (version <= highest) return decline("ignored", `version ${highest} has been taken already; use a higher one`);
      if (!this.#writes.take(now))
        throw new InputError(
          `${kind === "action" ? "actions" : "verdicts"} are coming too fast; the limit is 20 a minute`,
        );
      const applied = this.#apply(kind, update.config);
      this.#keep(config, { ...versions, [kind]: version });
      return { v: 1, version, result: "applied", reasons: await applied };
    } catch (error) {
      return decline("rejected", messageOf(error).replaceAll(config.dataDir, "dataDir"));
    }
  }

  #apply(kind: Teaching, text: string): Promise<string[]> {
    if (kind === "action") {
      const outcome = this.#actions.act(parseRequest(text, MAX_BYTES.action));
      return Promise.resolve(outcome === undefined ? [] : [outcome]);
    }
    if (kind === "verdict") this.#teacher.judge(check(judgement, parseRequest(text, MAX_BYTES.verdict)));
    else this.#teacher.book.replacePushed(standing(parseEntries(text)));
    return this.#teacher.refresh().then(() => []);
  }

  #keep(config: Config, versions: Versions): void {
    try {
      replaceFile(versionsFile(config), JSON.stringify({ v: 1, ...versions }));
    } catch (error) {
      throw new InputError(`its version cannot be stored: ${fileProblem(error)}`);
    }
  }
}
