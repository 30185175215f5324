import { type ActionRequest, patternsOf, type Scope } from "../../model/action.js";
import { InputError } from "../../model/errors.js";
import { isSameWord } from "../../model/words.js";
import { covererOf } from "../../pipeline/operator/silences.js";
import type { StoreReader } from "../../store/reader.js";
import { suggestName } from "../log-flags.js";
import { type ActionFlags, isRemote, sendHere, sendRemote } from "../send-action.js";
import { standingIn } from "../waiting-actions.js";

type SilenceFlags = ActionFlags & { for: string; by?: "channel" | "device" | "watch" };

const scopeOf = (patterns: string[], { by }: SilenceFlags): Scope => ({
  channels: !by || by === "channel" ? patterns : undefined,
  devices: !by || by === "device" ? patterns : undefined,
  watches: !by || by === "watch" ? patterns : undefined,
});

/** A mistyped name would leave its owner believing that it is silenced. */
function checkNames(patterns: string[], flags: SilenceFlags, reader: StoreReader): void {
  const { channels = [], watches = [], sources = [] } = reader.snapshot() ?? {};
  const alarms = reader.openIncidents().flatMap((incident) => incident.alarms);
  const all = {
    channels: [...channels.map(({ name }) => name), ...watches.flatMap((watch) => watch.channels)],
    devices: [...sources.map(({ name }) => name), ...channels.flatMap(({ device }) => device ?? [])],
  };
  const names = [...watches.map(({ name }) => name), ...alarms.map(({ watch }) => watch)];
  for (const pattern of patterns) {
    const covers = covererOf(scopeOf([pattern], flags));
    if (["", ...names].some((watch) => covers({ ...all, watch }))) continue;
    const known = [...new Set([...all.channels, ...all.devices, ...names])];
    throw new InputError(
      `no ${flags.by ?? "channel, device or watch"} is called ${pattern}; ${suggestName(pattern, known)}`,
    );
  }
}

export function silence(patterns: string[], flags: SilenceFlags): Promise<void> {
  const requestFor = (names: string[]): ActionRequest => ({
    action: "silence",
    for: flags.for,
    ...scopeOf(names, flags),
  });
  if (isRemote(flags)) return sendRemote(requestFor(patterns), flags.gateway ?? [], flags);
  return sendHere(flags, (reader) => {
    const { channels = [] } = reader.snapshot() ?? {};
    const names = patterns.map((one) => channels.find(({ label = "" }) => isSameWord(label, one))?.name ?? one);
    // A running agent knows its newest channels better than its last snapshot does.
    if (!reader.isRunning()) checkNames(names, flags, reader);
    return requestFor(names);
  });
}

export function unsilence(id: string, flags: ActionFlags): Promise<void> {
  const request: ActionRequest = { action: "unsilence", silence: id };
  if (isRemote(flags)) return sendRemote(request, flags.gateway ?? [], flags);
  return sendHere(flags, (reader, dataDir) => {
    const { silences } = standingIn(reader, dataDir);
    if (reader.isRunning() || silences.some((one) => one.id === id || patternsOf(one).join() === id)) return request;
    throw new InputError(`no silence ${id} is in force; \`sentinode silences\` lists them`);
  });
}
