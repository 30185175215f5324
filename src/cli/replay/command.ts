import { type Command, Option } from "commander";

const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
];

const EXAMPLES = `
Examples:
  sentinode replay logger.csv
  sentinode replay logger.csv --report logger.html
  sentinode replay logger.csv --exclude battery --missing=-9999 --timezone Europe/Rome
  zcat march.csv.gz | sentinode replay - --config sentinode.yaml --json`;

export function addReplay(program: Command): void {
  program
    .command("replay")
    .description("say what the agent would have reported for a recording")
    .argument("<file>", "CSV or JSON lines; - is standard input")
    .option("-c, --config <file>", "the watches and channels to use; by default every channel is watched")
    .option("--exclude <names>", "columns to leave out, between commas", list)
    .option("--missing <codes>", "values that mean no reading, such as -9999", list)
    .option("--timezone <zone>", "the zone of times that name none, such as Europe/Rome (default: UTC)")
    .option("--time-column <name>", "the column that holds the time, if the wrong one is picked")
    .option("--interval <duration>", "the time between rows, in a file without times (default: 1s)")
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/25").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,234").choices(["point", "comma"]))
    .option("--encoding <name>", "for text that is neither Unicode nor Windows-1252, such as shift_jis")
    .option("--report <file.html>", "also write the plots and events as one self-contained web page")
    .option("--json", "print one event a line, then a summary")
    .addHelpText("after", EXAMPLES)
    .action(async (file, flags) => (await import("./replay.js")).runReplay(file, flags));
}
