// Draws what an operator does in a story. It comes last, so that the rest of a seed's story does not depend on it.
import { DAY, MINUTE } from "../../src/model/duration.js";

function drawScope({ pick }, { channels, limits, watching, reloads }, channel) {
  const { device } = channels.find(({ name }) => name === channel) ?? channels[0];
  const own = Object.keys(limits).filter((watch) => limits[watch].channel === channel);
  if (watching !== "defaults" && channels.some(({ name }) => name === channel)) own.push(channel);
  // A name that nothing has is refused.
  const watches = own.filter((watch) => !reloads.some((one) => one.watch === watch && one.isRemoved));
  return pick([
    { channels: [channel] },
    { channels: [`${channel.slice(0, 2)}*`, pick(channels).name] },
    { devices: [pick([device, device, "probe"])] },
    ...watches.map((watch) => ({ watches: [watch] })),
  ]);
}

/** A silence lasts from `from` to `until`, unless it is `endedAt` a step before. A weekly one comes `every` so many steps. */
function drawSilence(dice, story, { channel, from: begins, until: ends }, moment) {
  const { chance, between, pick } = dice;
  const from = pick([begins - between(0, 30), begins + between(-2, 6), between(begins, ends), moment()]);
  const end = pick([between(begins, ends), between(begins, ends), ends + between(-3, 30), moment()]);
  const length = end > from ? Math.min(end - from, DAY / 2 / story.stepMs) : between(3, 40);
  const scope = drawScope(dice, story, channel);
  const span = { from, until: from + length + (chance(0.3) ? between(5, 60) : 0) };
  const endedAt = span.until > from + length ? from + length : undefined;
  if (chance(0.7)) return { scope, ...span, endedAt };
  const minute = Math.max(1, MINUTE / story.stepMs);
  const whole = { from: Math.floor(from / minute) * minute, until: Math.ceil(span.until / minute) * minute };
  return { scope, ...whole, endedAt, every: (pick([1, 7]) * DAY) / story.stepMs };
}

/** `remind` is in steps, for `all` watches and for the door's. An ack is of the open incident that `choice` counts to. */
export function drawOperator(dice, story) {
  const { chance, between, pick } = dice;
  const { faults, openings, gaps, kills, reloads, limits } = story;
  const troubles = [...faults, ...gaps, ...openings.map((span) => ({ ...span, channel: limits.ajar.channel }))];
  const turns = [...troubles.flatMap(({ from, until }) => [from, until]), ...reloads.map(({ at }) => at)];
  const moment = () => {
    const kill = kills.length > 0 && chance(0.5) && pick(kills);
    return kill ? between(kill.from - 1, kill.until + 1) : pick(turns) + between(-3, 8);
  };
  const silences = [];
  for (let left = between(1, 5), about = null; left > 0; left--) {
    if (!about || chance(0.6)) about = pick(troubles);
    silences.push({ id: `s${left}`, ...drawSilence(dice, story, about, moment) });
  }
  const acks = Array.from({ length: between(1, 5) }, (_, i) => {
    const { from, until } = pick(troubles);
    return { id: `a${i}`, at: chance(0.6) ? between(from, until) : moment(), choice: between(0, 5) };
  });
  if (chance(0.3)) {
    const { from, worseAt, until } = pick(faults);
    acks.push({ id: "accept", at: between(from + 20, worseAt ?? until), choice: 0, accept: true });
  }
  const all = chance(0.85) && pick([7, 15, 40]) * (story.stepMs < MINUTE ? 3 : 1);
  return { remind: { all, ajar: pick([all, all, false, 4]) }, silences, acks };
}

/** What the operator does, as `[step, words]`. */
export function operatorLinesOf({ operator }) {
  if (!operator) return [];
  const { remind, silences, acks } = operator;
  return [
    [0, `remind: ${remind.all}, and ${remind.ajar} for ajar`],
    ...silences.flatMap(({ id, scope, from, until, endedAt, every }) => [
      [from, `silence ${id} of ${JSON.stringify(scope)}${every ? `, as every ${every} steps` : ""}`],
      endedAt === undefined ? [until, `${id} runs out`] : [endedAt, `${id} is ended by hand, before step ${until}`],
    ]),
    ...acks.map(({ id, at, accept }) => [at, `ack ${id}${accept ? " --accept" : ""}`]),
  ];
}
