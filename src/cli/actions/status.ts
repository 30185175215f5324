import { loadConfig } from "../../config/load.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot, SourceReport, UplinkReport } from "../../model/snapshot.js";
import type { WatchReport } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import { StoreReader } from "../../store/reader.js";
import { formatTime, print } from "../terminal.js";

const REFUSALS_SHOWN = 10;

function describeUplink({ broker, connected, protocol, problem, bytesSent }: UplinkReport, running: boolean): string {
  const state =
    running && connected ? `connected with MQTT ${protocol}` : `not connected${problem ? ` (${problem})` : ""}`;
  return `${broker}: ${state}; ${formatSize(bytesSent)} sent`;
}

function describeSource({ name, readings, skipped }: SourceReport): string {
  const dropped = Object.entries(skipped).map(([reason, count]) => `${count} ${reason}`);
  return `${name}: ${readings} readings${dropped.length > 0 ? `; skipped ${dropped.join(", ")}` : ""}`;
}

function describeWatch({ name, type, phase, level, unit, active }: WatchReport): string {
  const at = typeof level === "number" ? `, at ${withUnit(formatNumber(level), unit)}` : "";
  return `${name} (${type}): ${phase}${at}${active ? ", in alarm" : ""}`;
}

function rowsOf(snapshot: Snapshot, running: boolean): string[][] {
  const { takenAt, timeDoubtful, configVersion, uplink, sources, watches, troubles } = snapshot;
  return [
    ["as of", `${formatTime(takenAt)}${timeDoubtful ? " (the clock is doubtful)" : ""}`],
    ...(configVersion > 0 ? [["config", `remote update ${configVersion}`]] : []),
    ["broker", uplink ? describeUplink(uplink, running) : "none"],
    ...sources.map((source) => ["source", describeSource(source)]),
    ...watches.map((watch) => ["watch", describeWatch(watch)]),
    ...troubles.map(({ summary }) => ["trouble", summary]),
  ];
}

export async function status(options: { config: string; json?: boolean }): Promise<void> {
  const { gateway, dataDir } = loadConfig(options.config);
  const reader = StoreReader.open(dataDir);
  const snapshot = reader?.snapshot();
  const running = reader?.isRunning() ?? false;
  const { backlog, refused } = reader?.outbox() ?? { backlog: 0, refused: 0 };
  const refusals = reader?.refusals(REFUSALS_SHOWN) ?? [];
  reader?.close();
  if (options.json) return print(JSON.stringify({ v: 1, gateway, ...snapshot, running, backlog, refused, refusals }));
  if (!reader) return print(`${gateway} has not yet run with ${dataDir}.`);
  const rows = [
    ...(snapshot ? rowsOf(snapshot, running) : []),
    ["outbox", `${backlog} waiting, ${refused} refused by the broker`],
    ...refusals.map(({ event, reason }) => ["refused", `${event.id} (${reason}): ${event.summary}`]),
  ];
  await print(`${gateway} is ${running ? "running" : "stopped"}.`);
  for (const [label, text] of rows) await print(`  ${label.padEnd(8)} ${text}`);
}
