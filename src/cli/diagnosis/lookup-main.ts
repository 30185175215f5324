/** The program that an agent starts for one question. It reads a `Lookup`, and writes `{ found }` or `{ error }`. */
import { json } from "node:stream/consumers";
import { InputError, messageOf } from "../../model/errors.js";
import { StoreReader } from "../../store/reader.js";
import type { Lookup } from "../../uplink/diagnosis/lookup.js";
import { withoutPaths } from "../../uplink/diagnosis/private-paths.js";
import { pageIn } from "../events/report.js";
import { incidentsIn } from "../incidents/report.js";
import { detailIn } from "../show/report.js";
import { type StatusReport, statusIn } from "../status/report.js";

/** Input that could not be read may be anything, such as a program's error with a token in it. */
function withoutInput(report: StatusReport): StatusReport {
  for (const source of report.snapshot?.sources ?? []) source.unread &&= "(shown only on the gateway)";
  return report;
}

function find(reader: StoreReader | undefined, lookup: Lookup): object {
  const { question, dataDir } = lookup;
  if (!reader) throw new InputError("the gateway has no database; its data folder cannot be written");
  switch (question.ask) {
    case "status":
      return withoutInput(statusIn(reader, lookup));
    case "incidents":
      return incidentsIn(reader, dataDir);
    case "events":
      return pageIn(reader, question, question.last);
    case "show":
      return detailIn(reader, question.event);
  }
}

const lookup = (await json(process.stdin)) as Lookup;
const answer = await StoreReader.read(lookup.dataDir, (reader) => find(reader, lookup)).then(
  (found) => ({ found }),
  (error) => ({ error: messageOf(error), isMistake: error instanceof InputError }),
);
process.stdout.write(
  JSON.stringify(answer, (_, value) => (typeof value === "string" ? withoutPaths(value, lookup.paths) : value)),
);
