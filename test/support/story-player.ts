// Plays a story to a real agent with a real store, and keeps what a subscriber would learn.
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { DAY, WEEKDAYS } from "../../src/model/duration.js";
import { InputError } from "../../src/model/errors.js";
import { ActionBox } from "../../src/store/action-box.js";
import { tempFolder } from "./command.js";
import { asAfterKill, testRig } from "./fixtures.js";
import {
  CONTACT,
  deviceOf,
  isHeard,
  isKilledAt,
  isStopped,
  limitAt,
  linesOf,
  RUNNING,
  removedAt,
  valuesOf,
} from "./stories.js";
import { lengthOf } from "./story-troubles.js";

/** A Monday. */
const START = Date.UTC(2026, 2, 9);

/** A metered link needs a broker's address. This one never answers, so all that is to be sent stays in the outbox. */
async function muteBroker() {
  const server = createServer((socket) => socket.on("error", () => {}).resume());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `mqtt://127.0.0.1:${server.address().port}`;
}

function weeklyOf({ stepMs }, { scope, from, until, every }) {
  const clockAt = (step) => new Date(START + step * stepMs).toISOString().slice(11, 16);
  const days = every * stepMs > DAY ? [WEEKDAYS[Math.floor((from * stepMs) / DAY) % 7]] : undefined;
  return { ...scope, days, from: clockAt(from), to: clockAt(until) };
}

function settingsAt(story, step) {
  const watches = {};
  const channels = {};
  for (const { name } of story.channels) {
    channels[name] = { silentAfter: `${story.silentAfterMs}ms` };
    if (story.watching !== "defaults" && step < removedAt(story, name))
      watches[name] = { type: "change", channel: name };
  }
  if (story.limits.ajar) channels[CONTACT] = { silentAfter: "365d" };
  if (story.condition) {
    channels[story.condition.channel].when = `${RUNNING} == 1`;
    channels[RUNNING] = { role: "housekeeping", ...(story.condition.told === "on change" && { silentAfter: "365d" }) };
  }
  for (const watch of Object.keys(story.limits)) {
    const limit = limitAt(story, watch, step);
    if (!limit) continue;
    const { channel, sign, threshold, forMs, hysteresis, severity } = limit;
    const bound = sign > 0 ? { above: threshold } : { below: threshold };
    watches[watch] = { type: "limit", channel, ...bound, for: `${forMs}ms`, hysteresis, severity };
  }
  const { remind = {}, silences = [] } = story.operator ?? {};
  const durationOf = (steps) => steps && `${steps * story.stepMs}ms`;
  if (watches.ajar && remind.ajar !== remind.all) watches.ajar.remind = durationOf(remind.ajar);
  const weekly = silences.filter(({ every }) => every).map((one) => [one.id, weeklyOf(story, one)]);
  const edits = story.reloads.filter(({ at }) => at <= step).length;
  return {
    ...{ gateway: "gw", timezone: "UTC", channels, watches },
    ...(story.operator && { remind: durationOf(remind.all), silences: Object.fromEntries(weekly) }),
    defaults: story.watching === "defaults",
    trends: story.watching !== "bare",
    // Stored readings would cost a write at nearly every step. `keepEvents` is the edit that concerns no watch.
    storage: { keepReadings: "0s", keepEvents: `${365 + edits}d` },
  };
}

/** Returns the page that was judged. The agent refuses some, such as one whose incident began with a limit. */
async function judgeLastPage({ teacher }, events, verdict) {
  const page = events.findLast(({ page, type, severity }) => page && type === "change" && severity === "warning");
  if (!page) return undefined;
  try {
    teacher.judge({ event: page.id, verdict, name: `a ${verdict} one` });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  await teacher.refresh();
  return page;
}

/** What the operator asks for at this step. An ack needs an open incident, and `--accept` one that has paged for a change. */
function actionsAt({ operator, stepMs }, step, events) {
  const actions = [];
  for (const { id, scope, from, until, endedAt, every } of operator?.silences ?? []) {
    if (from === step && !every) actions.push({ action: "silence", id, ...scope, for: `${(until - from) * stepMs}ms` });
    if (endedAt === step) actions.push({ action: "unsilence", id: `end-${id}`, silence: id });
  }
  for (const { id, choice, accept } of operator?.acks.filter(({ at }) => at === step) ?? []) {
    const isOpen = ({ incident }) => !events.some((event) => event.resolved && event.incident === incident);
    const pages = events.filter((event) => event.page && isOpen(event) && (!accept || event.type === "change"));
    if (pages.length > 0) actions.push({ action: "ack", id, incident: pages[choice % pages.length].incident, accept });
  }
  const at = () => new Date(START + step * stepMs).toISOString();
  return actions.map((action) => ({ ...action, at: at(), note: `the note of ${action.id}` }));
}

/**
 * Gives the `events` that reached the outbox, the `statuses` (the open incidents, whenever they changed), the pages
 * that were `judgedFalse`, and the operator's `actions`. Each has the `step` at which it came.
 */
export async function play(story) {
  const length = lengthOf(story);
  const values = new Map(
    [...story.channels.map(({ name }) => name), CONTACT].map((name) => [name, valuesOf(story, name, length)]),
  );
  const devices = new Set(story.channels.map(({ device }) => device));
  const link = story.isMetered ? { mqtt: { url: await muteBroker(), metered: true, digest: false } } : {};
  const heard = { events: [], statuses: [], judgedFalse: [], actions: [] };
  const firstTurn = Math.min(...linesOf(story).map(([step]) => step || Infinity));
  let dataDir = tempFolder();
  let [rig, contact, wasRunning, status] = [];

  const read = (step) => {
    const { channel, told } = story.condition ?? {};
    const running = Number(!isStopped(story, channel, step));
    const tell = () => rig.host.reading(new Map([[RUNNING, running]]), undefined, { device: deviceOf(story, channel) });
    // A contact that told of a stop after the meter had, would rightly let a limit page.
    if (told === "before" || (told === "on change" && running !== wasRunning)) tell();
    for (const device of devices) {
      const speaking = story.channels.filter((one) => one.device === device && isHeard(story, one.name, step));
      const fields = new Map(speaking.map(({ name }) => [name, values.get(name)[step]]));
      if (told === "within" && device === deviceOf(story, channel)) fields.set(RUNNING, running);
      rig.host.reading(fields, undefined, { device });
    }
    if (told === "after") tell();
    wasRunning = running;
    if (!story.limits.ajar || values.get(CONTACT)[step] === contact) return;
    contact = values.get(CONTACT)[step];
    rig.host.reading(new Map([[CONTACT, contact]]), undefined, { device: deviceOf(story, CONTACT) });
  };
  const listen = (step) => {
    // Asking costs as much as a reading, and a grown channel's past is long.
    if (step < firstTurn && rig.events.length === 0) return;
    const letters = rig.agent.store.lettersAfter(heard.events.at(-1)?.seq ?? 0, 1000);
    for (const event of letters.map(({ body }) => JSON.parse(body)))
      heard.events.push({ ...event, step, dated: (Date.parse(event.detectedAt) - START) / story.stepMs });
    const { incidents = [] } = rig.agent.snapshot();
    const text = JSON.stringify(incidents);
    if (text !== status) heard.statuses.push({ step, incidents: JSON.parse(text) });
    status = text;
  };

  for (let step = 0; step < length; step++) {
    const now = START + step * story.stepMs;
    const settings = () => ({ ...settingsAt(story, step), ...link, dataDir });
    if (isKilledAt(story, step)) {
      dataDir = asAfterKill(dataDir);
      await rig.agent.stop();
      rig = undefined;
    }
    const actions = actionsAt(story, step, heard.events);
    for (const action of actions) new ActionBox(dataDir).post(action);
    heard.actions.push(...actions.map((action) => ({ ...action, step })));
    if (step === 0 || story.kills.some(({ until }) => until === step)) rig = await testRig(settings(), { wall: now });
    if (!rig) continue;
    rig.elapsed = now - rig.wall;
    if (actions.length > 0) rig.agent.tick();
    if (story.reloads.some(({ at }) => at === step)) {
      const config = parseConfig(settings());
      await rig.agent.reload(() => config);
      if (rig.agent.config.storage.keepEvents !== config.storage.keepEvents)
        throw new Error(`the reload at step ${step} failed: ${rig.lines.at(-2)}`);
    }
    for (const { verdict } of story.verdicts.filter(({ at }) => at === step)) {
      const page = await judgeLastPage(rig.agent, heard.events, verdict);
      if (page && verdict === "false") heard.judgedFalse.push({ step, channels: page.channels });
    }
    read(step);
    rig.agent.tick();
    listen(step);
  }
  return heard;
}
