import type { Command } from "commander";
import { examples, withRecordingOptions } from "../options.js";

const EXAMPLES = examples(
  "replay logger.csv",
  "replay logger.csv --report logger.html",
  "replay logger.csv --exclude battery --missing=-9999 --timezone Europe/Rome",
  "replay march.csv.gz --config sentinode.yaml --json",
  "replay march.csv.gz --config site.yaml --update update.yaml",
  "replay both.csv --config pair.yaml --budgets 0.02,0.1,0.3",
);

const inOrder = (file: string, earlier: string[] = []): string[] => [...earlier, file];

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("say what the agent would have reported for a recording")
    .argument("<file>", "CSV, JSON lines or .xlsx, gzipped or not; - is standard input")
    .option("-c, --config <file>", "the watches and channels to use; by default every channel is watched")
    .option("--update <file>", "lay this update over --config, as `config push` would; may be repeated", inOrder);
  withRecordingOptions(command)
    .option("--report <file.html>", "also write the plots and events as one self-contained web page")
    .option("--budgets <list>", "compare these budgets of each cheap and expensive pair, such as 0.02,0.1,6/h")
    .option("--labels <file>", "verdicts to learn from on the way: a CSV of from,to,verdict,name")
    .option("--lessons <file>", "start from these lessons")
    .option("--save-lessons <file>", "write what has been learned, as JSON lines")
    .option("--json", "print one event a line, then a summary")
    .addHelpText("after", EXAMPLES)
    .action(async (file, flags) => (await import("./replay.js")).runReplay(file, flags));
}
