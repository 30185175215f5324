/** What channels were taken for, in words. */
import type { ChannelReport, Role } from "../model/status.js";
import { listNames } from "../model/text.js";

const TAKEN_FOR: Record<Role, string> = {
  measurement: "measurement",
  total: "running total, watched as a rate",
  angle: "angle, which wraps at 360°",
  counter: "count of readings, only stored",
  clock: "clock, only stored",
  battery: "battery, watched for running out",
  danger: "a danger, which pages whenever it is true",
  housekeeping: "housekeeping, only stored",
};

const ONLY_STORED: readonly Role[] = ["counter", "clock", "housekeeping"];

/** One line a role. */
export function describeRoles(channels: readonly Pick<ChannelReport, "name" | "role">[]): [role: Role, line: string][] {
  return (Object.entries(TAKEN_FOR) as [Role, string][]).flatMap(([role, text]): [Role, string][] => {
    const names = channels.filter((channel) => channel.role === role).map(({ name }) => name);
    return names.length > 0 ? [[role, `${text}: ${listNames(names, 40)}`]] : [];
  });
}

/** Of the channels that the defaults would watch. */
export function describeUnwatched(channels: readonly ChannelReport[]): string | undefined {
  const covered = channels
    .filter(({ kind, watched }) => kind === "frame" && watched)
    .flatMap(({ name }) => [`${name}.max`, `${name}.median`]);
  const names = channels
    .filter(({ name, role, watched }) => !watched && !covered.includes(name) && !ONLY_STORED.includes(role))
    .map(({ name }) => name);
  if (names.length === 0) return undefined;
  return `nothing watches ${listNames(names, 12)}; \`defaults: true\` keeps the default watches beside yours`;
}
