import { Demo, ENCORE_TICKS, GATEWAY, SPEED, TOUR_TICKS } from "../../demo/demo.js";
import { markOf } from "../../display/mark.js";
import { streamedBytes } from "../../display/savings.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot } from "../../model/snapshot.js";
import { formatTime, interruption, say } from "../terminal.js";

const timeOfDay = (time: string | number): string => formatTime(time).slice(11, 19);

function tally(snapshot: Snapshot, events: number): void {
  const { readings, expensiveReads, watches, uplink } = snapshot;
  const ticks = watches.find(({ spending }) => spending)?.spending?.ticks ?? 0;
  const sent = uplink?.bytesSent ?? 0;
  const streamed = streamedBytes(snapshot);
  say();
  say(`${readings} readings gave ${events} events.`);
  say(
    `Expensive reads: ${expensiveReads} in ${ticks} ticks (${((100 * expensiveReads) / Math.max(1, ticks)).toFixed(1)}%).`,
  );
  say(
    `Sent over MQTT: ${formatSize(sent)}. One small message for each reading would be about ${formatSize(streamed)}.`,
  );
  say();
}

export async function demo(options: { keepRunning?: boolean }): Promise<void> {
  const stopped = new AbortController();
  void interruption().then(() => stopped.abort());
  let [events, notes] = [0, 0];
  const station = new Demo({
    happened: (time, what) => say(`${timeOfDay(time)}  (${what})`),
    received(event): void {
      const { gateway, detectedAt, type, summary } = event;
      const mark = markOf(event);
      if (gateway === GATEWAY) events += 1;
      else if (!mark) {
        notes += 1;
        return;
      }
      say(`${timeOfDay(detectedAt)}  ${(mark?.toUpperCase() ?? "").padEnd(8)} ${type}: ${summary}`);
    },
  });
  try {
    const port = await station.start();
    say(
      "A simulated fridge, with no limit set and no settings at all. A week of it, showing only pages and their ends:",
    );
    say();
    await station.coldRoom(stopped.signal);
    say();
    say(`Its ${notes} other events paged nobody.`);
    say();
    await station.startStation();
    say(
      `A simulated pump station, at ${SPEED} times real speed: flow, pressure, six accelerometers, a cheap turbidity`,
    );
    say("probe beside an expensive analyser, a filter, a sump, a power meter and a dosing pump.");
    say("The agent sees only the readings. Its events are shown as a subscriber");
    say("receives them from the embedded broker. To follow along:");
    say();
    if (station.agent.webUrl) say(`  ${station.agent.webUrl}  (live plots, in a browser)`);
    say(`  mosquitto_sub -h 127.0.0.1 -p ${port} -t 'sentinode/#' -v`);
    say();
    await station.advance(TOUR_TICKS, stopped.signal);
    const judged = stopped.signal.aborted ? undefined : await station.judge("flow", "slipped valve");
    if (judged) {
      say();
      say(`An operator names the first fault: sentinode judge ${judged} real --name 'slipped valve'`);
      say();
    }
    tally(await station.advance(ENCORE_TICKS, stopped.signal), events);
    say("Next: `sentinode replay FILE.csv` tries a recording of yours, and `sentinode init` sets up real sensors.");
    if (stopped.signal.aborted || !(options.keepRunning || process.stdout.isTTY)) return;
    say("The station goes on until Ctrl-C.");
    say();
    tally(await station.advance(Number.POSITIVE_INFINITY, stopped.signal), events);
  } finally {
    await station.stop();
  }
}
