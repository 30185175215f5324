import { loadConfig } from "../../config/load.js";
import { describeRoles, describeUnwatched } from "../../display/channels.js";
import { savedBytes } from "../../display/savings.js";
import { isInAlarm, levelOf, phaseOf, spendingOf } from "../../display/watch-state.js";
import { formatDuration } from "../../model/duration.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot, SourceReport, UplinkReport } from "../../model/snapshot.js";
import type { WatchReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import { StoreReader } from "../../store/reader.js";
import { INCIDENTS_UNKNOWN, printIncidents, printSilences } from "../incident-table.js";
import { type Cell, heading, printCells, printTable } from "../table.js";
import { formatTime, print } from "../terminal.js";
import { type StatusReport, statusIn } from "./report.js";

function describeUplink({ broker, connected, protocol, problem }: UplinkReport, running: boolean): Cell {
  if (running && connected) return `${broker}, connected with MQTT ${protocol}`;
  return running ? [`${broker}, not connected${problem ? `: ${problem}` : ""}`, "yellow"] : broker;
}

function agentRows(snapshot: Snapshot, running: boolean): [string, Cell][] {
  const { startedAt, takenAt, timeDoubtful, version, configVersion, uplink, readings } = snapshot;
  const ran = `${formatDuration(Math.max(0, takenAt - startedAt))} after its start`;
  const rows: [string, Cell][] = [
    ["as of", `${formatTime(takenAt)}, ${ran}${timeDoubtful ? " (the clock is doubtful)" : ""}`],
    ["version", `${version}${configVersion > 0 ? `, with remote update ${configVersion}` : ""}`],
    ["broker", uplink ? describeUplink(uplink, running) : "none: events are only stored"],
  ];
  if (!uplink) return rows;
  const saved = `about ${formatSize(savedBytes(snapshot))} less than a message for each of ${readings} readings`;
  return [...rows, ["sent", `${formatSize(uplink.bytesSent)}${savedBytes(snapshot) > 0 ? `, ${saved}` : ""}`]];
}

function sourceRow({ name, type, readings, lastReadingAt, skipped }: SourceReport): Cell[] {
  const dropped = Object.entries(skipped).map(([reason, count]) => `${count} ${reason}`);
  return [
    name,
    type,
    String(readings),
    lastReadingAt ? formatTime(lastReadingAt) : ["none", "yellow"],
    dropped.join(", "),
  ];
}

function watchRow(watch: WatchReport): Cell[] {
  const isIdle = watch.phase === "learning" || watch.when?.state === "unknown";
  const colour = isInAlarm(watch) ? "red" : watch.active || isIdle ? "yellow" : "green";
  const channels = [listNames(watch.channels), watch.when && `when ${watch.when.text}`, spendingOf(watch)]
    .filter(Boolean)
    .join("; ");
  return [watch.name, watch.type, [phaseOf(watch), colour], levelOf(watch), channels];
}

async function section(titles: string[], rows: Cell[][]): Promise<void> {
  if (rows.length === 0) return;
  await print("");
  await printTable([heading(...titles), ...rows]);
}

export async function status(options: { config: string; json?: boolean }): Promise<void> {
  const { gateway, dataDir, storage } = loadConfig(options.config);
  const site = { gateway, dataDir, maxBytes: storage.maxSize };
  await printStatus(await StoreReader.read(dataDir, (reader) => statusIn(reader, site)), options);
}

export async function printStatus(report: StatusReport, options: { json?: boolean }): Promise<void> {
  const { gateway, dataDir, maxBytes, hasRun, running, snapshot, incidents, silences } = report;
  const { backlog, refused, refusals, databaseBytes } = report;
  if (options.json) {
    const bytesSaved = snapshot?.uplink && savedBytes(snapshot);
    const current = { incidents, silences, running, backlog, refused, refusals, databaseBytes, bytesSaved };
    return print(JSON.stringify({ v: 1, gateway, ...snapshot, ...current }));
  }
  if (!hasRun) return print(`${gateway} has not yet run with ${dataDir}.`);
  const outbox: [string, Cell] = ["outbox", `${backlog} waiting, ${refused} refused by the broker`];
  const rows: [string, Cell][] = [
    ...(snapshot ? agentRows(snapshot, running) : []),
    ["data", `${dataDir}, ${formatSize(databaseBytes)} of ${formatSize(maxBytes)}`],
    ...(snapshot && !snapshot.uplink ? [] : [outbox]),
    ...refusals.map(({ event, reason }): [string, Cell] => ["refused", `${event.id} (${reason}): ${event.summary}`]),
  ];
  await printCells([[gateway, "bold"], " is ", running ? ["running", "green"] : ["stopped", "red"], "."]);
  await print("");
  await (incidents ? printIncidents(incidents, running) : printCells([[`Note: ${INCIDENTS_UNKNOWN}.`, "yellow"]]));
  await print("");
  if (silences.length > 0) await printSilences(silences).then(() => print(""));
  await printTable(rows.map(([label, text]) => [[label, "dim"], text]));
  const { sources = [], channels = [], watches = [], troubles = [] } = snapshot ?? {};
  await section(["SOURCE", "TYPE", "READINGS", "LAST READING", "SKIPPED"], sources.map(sourceRow));
  await section(
    ["SOURCE", "LAST INPUT THAT WAS NOT READ"],
    sources.flatMap(({ name, unread }) => (unread ? [[name, unread]] : [])),
  );
  const unwatched = describeUnwatched(channels);
  const formulas = channels.flatMap(({ name, formula }): Cell[][] => (formula ? [[`${name} = ${formula}`]] : []));
  const roles = [...describeRoles(channels).map(([, line]): Cell[] => [line]), ...formulas];
  await section(["CHANNELS"], unwatched ? [...roles, [[unwatched, "yellow"]]] : roles);
  await section(["WATCH", "TYPE", "STATE", "LEVEL", "CHANNELS"], watches.map(watchRow));
  await section(
    ["SINCE", "TROUBLE"],
    troubles.map(({ since, summary }) => [formatTime(since), [summary, "yellow"]]),
  );
}
