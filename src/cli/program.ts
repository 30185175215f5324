/** Every command and flag. The manual page and the shell completion are made from this too. */
import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { addAck } from "./ack/command.js";
import { addCheck } from "./check/command.js";
import { addCompare } from "./compare/command.js";
import { addConfig } from "./config/command.js";
import { addDemo } from "./demo/command.js";
import { addEvents } from "./events/command.js";
import { addExport } from "./export/command.js";
import { addFleet } from "./fleet/command.js";
import { addGraph } from "./graph/command.js";
import { addIncidents } from "./incidents/command.js";
import { addInit } from "./init/command.js";
import { addJudge } from "./judge/command.js";
import { addLearn } from "./learn/command.js";
import { addLessons } from "./lessons/command.js";
import { addNotify } from "./notify/command.js";
import { addPorts } from "./ports/command.js";
import { addReplay } from "./replay/command.js";
import { addReport } from "./report/command.js";
import { addReview } from "./review/command.js";
import { addRun } from "./run/command.js";
import { addShow } from "./show/command.js";
import { addSilence, addSilences, addUnsilence } from "./silence/command.js";
import { addStatus } from "./status/command.js";
import { addSummary } from "./summary/command.js";
import { addTail } from "./tail/command.js";

/** In the order of `--help`. Each declares its flags, and loads the rest of its folder only when it is run. */
const COMMANDS = [
  addDemo,
  addRun,
  addCheck,
  addReplay,
  addLearn,
  addStatus,
  addIncidents,
  addAck,
  addSilence,
  addUnsilence,
  addSilences,
  addEvents,
  addShow,
  addJudge,
  addReview,
  addLessons,
  addSummary,
  addReport,
  addCompare,
  addExport,
  addGraph,
  addPorts,
  addInit,
  addNotify,
  addTail,
  addFleet,
  addConfig,
];

export function createProgram(): Command {
  const program = new Command("sentinode").description(manifest.description).version(manifest.version).exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}
