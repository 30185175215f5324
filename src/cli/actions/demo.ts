import { Demo, GATEWAY, SPEED, TOUR_TICKS } from "../../demo/demo.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot } from "../../model/snapshot.js";
import { printable } from "../../model/text.js";
import { formatTime, interruption } from "../terminal.js";

/** MQTT's fixed header, topic length and packet id. */
const MQTT_OVERHEAD = 6;
const ONE_READING = `sentinode/${GATEWAY}/flow${JSON.stringify({ time: 1773051881000, value: 32.104 })}`;

const say = (line: string = ""): void => void process.stdout.write(`${printable(line)}\n`);
const timeOfDay = (time: string | number): string => formatTime(time).slice(11, 19);

function tally({ readings, expensiveReads, watches, uplink }: Snapshot, events: number): void {
  const ticks = watches.find(({ spending }) => spending)?.spending?.ticks ?? 0;
  const sent = uplink?.bytesSent ?? 0;
  const streamed = readings * (ONE_READING.length + MQTT_OVERHEAD);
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
  let events = 0;
  const station = new Demo({
    happened: (time, what) => say(`${timeOfDay(time)}  (in the station, ${what})`),
    received({ detectedAt, severity, type, summary }): void {
      say(`${timeOfDay(detectedAt)}  ${severity.toUpperCase().padEnd(8)} ${type}: ${summary}`);
      events += 1;
    },
  });
  try {
    const port = await station.start();
    say(
      `A simulated pump station, at ${SPEED} times real speed: flow, pressure, six accelerometers, and a cheap turbidity`,
    );
    say("probe beside an expensive analyser. The agent sees only the readings. Its events are shown as a subscriber");
    say("receives them from the embedded broker. To follow along:");
    say();
    say(`  mosquitto_sub -h 127.0.0.1 -p ${port} -t 'sentinode/#' -v`);
    say();
    tally(await station.advance(TOUR_TICKS, stopped.signal), events);
    say("Next: `sentinode replay FILE.csv` tries a recording of yours, and `sentinode init` sets up real sensors.");
    if (stopped.signal.aborted || !(options.keepRunning || process.stdout.isTTY)) return;
    say("The station goes on until Ctrl-C.");
    say();
    tally(await station.advance(Number.POSITIVE_INFINITY, stopped.signal), events);
  } finally {
    await station.stop();
  }
}
