/** What `check` refuses although `run` starts with it, since the other sources and watches would work. */
import { impossibleChannels } from "../../agent/listed-fields.js";
import type { ConfigFiles } from "../../config/files.js";
import type { Config } from "../../config/schema.js";
import type { Problem } from "../../config/tidy.js";
import { describeProblem } from "../../config/validate.js";
import { InputError, messageOf } from "../../model/errors.js";
import { dialectFor } from "../../sources/dialect-options.js";

async function unusablePatterns({ sources }: Config): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [name, options] of Object.entries(sources)) {
    if (!("pattern" in options)) continue;
    await dialectFor(options).catch((error) =>
      problems.push({ path: ["sources", name, "pattern"], text: `is not valid; ${messageOf(error)}` }),
    );
  }
  return problems;
}

/** `config` is the files' with the update of that `version` laid over it. Throws `InputError`. */
export async function requireWorkable(
  files: ConfigFiles,
  local: Config,
  config: Config,
  version?: number,
): Promise<void> {
  const problems = impossibleChannels(config);
  const placeOf = ({ path, text }: Problem): string => describeProblem({ path, text: text.split(";")[0] });
  const own = new Set((config === local ? problems : impossibleChannels(local)).map(placeOf));
  const lines = [
    files.describe([...(await unusablePatterns(config)), ...problems.filter((one) => own.has(placeOf(one)))]),
    ...problems.filter((one) => !own.has(placeOf(one))).map((one) => `update ${version}: ${describeProblem(one)}`),
  ].filter(Boolean);
  if (lines.length > 0) throw new InputError(lines.join("\n"));
}
