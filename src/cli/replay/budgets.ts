import { statSync } from "node:fs";
import type { PipelineSettings } from "../../config/pipeline-schema.js";
import { budget as budgetOption } from "../../detect/change/index.js";
import { notesOf, tableOf, titleOf } from "../../display/budgets.js";
import type { BudgetStudy } from "../../model/budget-study.js";
import { InputError } from "../../model/errors.js";
import { type Budget, pairsOf, studyBudgets } from "../../recording/budgets/study.js";
import type { Play } from "../../recording/budgets/trial.js";
import { heading, printCells, printTable } from "../table.js";
import { print, write } from "../terminal.js";

/** Each costs two replays. */
const MOST_BUDGETS = 12;

function parseBudget(text: string): Budget {
  const share = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
  const { data } = budgetOption.safeParse(text.includes("/") ? text : share);
  if (data !== undefined) return data;
  throw new InputError(
    `--budgets: "${text}" is no budget; list shares above 0 and up to 1, or reads an hour, such as 0.02,0.1,6/h`,
  );
}

/** A pipe is empty the second time. A path that cannot be opened is left for the replay to explain. */
function isPipe(file: string): boolean {
  try {
    const stats = statSync(file);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** `replay --budgets`. What cannot work is refused at construction, before the recording is read. */
export class BudgetComparison {
  readonly #budgets: Budget[];
  readonly #settings: PipelineSettings;

  constructor(list: string, file: string, settings: PipelineSettings) {
    this.#budgets = [...new Set(list.split(",").map((text) => parseBudget(text.trim())))];
    this.#settings = settings;
    if (this.#budgets.length > MOST_BUDGETS) throw new InputError(`--budgets: list at most ${MOST_BUDGETS}`);
    if (file === "-" || isPipe(file))
      throw new InputError("--budgets reads the recording several times; name a file, not standard input or a pipe");
    if (pairsOf(settings).length === 0)
      throw new InputError(
        "--budgets needs a --config with a pair, such as watches: { co: { type: change, cheap: co_mox, expensive: co_ref } }",
      );
  }

  run(play: Play): Promise<BudgetStudy[]> {
    return studyBudgets(play, this.#settings, this.#budgets);
  }

  async print(studies: readonly BudgetStudy[], isJson: boolean = false): Promise<void> {
    for (const study of studies) {
      if (isJson) {
        const { rows, ...pair } = study;
        for (const row of rows) await write(`${JSON.stringify({ type: "budget", ...pair, ...row })}\n`);
        continue;
      }
      const [titles, ...rows] = tableOf(study);
      if (study !== studies[0]) await print("");
      await printCells([[titleOf(study), "bold"]]);
      await print("");
      await printTable([heading(...titles.map((title) => title.toUpperCase())), ...rows]);
      await print("");
      for (const note of notesOf(study)) await print(note);
    }
  }
}
