// When a story's silences hold, what they cover, and what that makes of a trouble's claims.
import { DAY } from "../../src/model/duration.js";
import { awakeBy, deviceOf, heardBy, upBy } from "./stories.js";

const SOURCE = "probe";
const LONGEST_STORY_MS = 21 * DAY;

const fits = (patterns, name) =>
  (patterns ?? []).some((one) => (one.endsWith("*") ? name?.startsWith(one.slice(0, -1)) : name === one));

/** Each time that a silence holds. An action that is left while the agent is down takes effect at its start. */
function occurrencesOf(story, { id, from, until, endedAt = until, every }) {
  const own = { id, from: every ? from : upBy(story, from), until: Math.min(until, upBy(story, endedAt)) };
  if (!every) return own.from < until ? [own] : [];
  const all = [];
  for (let start = (from % every) - every; start * story.stepMs < LONGEST_STORY_MS; start += every)
    all.push(start === from ? own : { id, from: start, until: start + until - from });
  return all;
}

/** When an alarm is silenced, in order. What it has held back is due by `dueBy`, which a restart may put off. */
export function silencesOver(story, { watch, channels }) {
  const covers = ({ scope }) =>
    fits(scope.watches, watch) ||
    [SOURCE, deviceOf(story, channels[0])].some((device) => fits(scope.devices, device)) ||
    channels.every((channel) => fits(scope.channels, channel));
  return (story.operator?.silences ?? [])
    .filter(covers)
    .flatMap((silence) => occurrencesOf(story, silence))
    .map((span) => ({ ...span, dueBy: awakeBy(story, span.until) }))
    .sort((a, b) => a.from - b.from);
}

/** A channel's own watch and its health go by its name. */
export const silencesOf = (story, { channel, watch = channel }) => silencesOver(story, { watch, channels: [channel] });

/**
 * No page is owed in a silence. What stood in it is owed one at its end, which `isPrompt`: it waits for no gap. A change is
 * judged afresh from there, which takes `readings`.
 */
export function claimsAround(story, trouble, readings) {
  const silences = silencesOf(story, trouble);
  const isChange = trouble.type === "change";
  return trouble.claims.flatMap((whole) => {
    const claims = [];
    let claim = whole;
    for (const { id, from, until, dueBy } of silences) {
      if (dueBy < (whole.from ?? trouble.from) || from >= whole.until) continue;
      if (claim.seenBy < from) claims.push({ ...claim, owedUntil: Math.min(claim.owedUntil ?? Infinity, from) });
      const seenBy = Math.max(claim.seenBy, isChange ? heardBy(story, trouble.channel, dueBy, readings) : dueBy);
      const owed = { what: `${whole.what} after ${id}`, owedFrom: until, isPrompt: true };
      const owedUntil = Math.min(whole.until, trouble.fault?.until ?? Infinity);
      claim = { ...claim, seenBy, ...(claim.seenBy < until && { ...owed, owedUntil }) };
    }
    const isInTime = claim.seenBy < Math.min(claim.until, trouble.fault?.until ?? Infinity);
    return claim === whole || isInTime ? [...claims, claim] : claims;
  });
}
