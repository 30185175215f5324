/** An update as a gateway keeps it, and what is in force with it. */
import { own } from "../../config/merge.js";
import {
  digestOf,
  digestSections,
  layOver,
  type Overlay,
  parseOverlay,
  SECTIONS,
  type Section,
  tunablePart,
} from "../../config/overlay.js";
import type { Config } from "../../config/schema.js";
import { isTree, type Tree } from "../../config/tidy.js";
import { messageOf } from "../../model/errors.js";

/** An entry of the local file as patches have left it, or with no `name` a whole section. */
export interface Edit {
  section: Section;
  name?: string;
  /** `null` if it has been removed. */
  value: unknown;
  /** The digest of what the file had there. */
  over: string;
}

export interface Applied {
  version: number;
  /** The sections that replace the file's. */
  config: Overlay;
  /** Digests of the local file's sections when the update came. */
  over: Record<Section, string>;
  /** What patches have changed in the other sections, in order. */
  edits?: Edit[];
}

export const isRemoteOn = ({ remote }: Config): boolean => Boolean(remote.publicKeyFile || remote.trustBroker);

export const partAt = (settings: Overlay, { section, name }: Pick<Edit, "section" | "name">): unknown =>
  name === undefined ? settings[section] : own(settings[section], name);

/** Each section that the update touches, whole. One that it has removed is `undefined`. */
export function sectionsOf(local: Config, { config, edits = [] }: Pick<Applied, "config" | "edits">): Overlay {
  const [file, sections] = [tunablePart(local), { ...config } as Tree];
  for (const { section, name, value } of edits) {
    if (name === undefined) sections[section] = value ?? undefined;
    else {
      const before = section in sections ? sections[section] : file[section];
      const entries = new Map(isTree(before) ? Object.entries(before) : []);
      if (value === null) entries.delete(name);
      else entries.set(name, value);
      sections[section] = Object.fromEntries(entries);
    }
  }
  return sections;
}

/** Throws `InputError` unless the whole is valid. */
export const configWith = (local: Config, applied: Applied): Config =>
  layOver(local, parseOverlay(sectionsOf(local, applied)));

/** The configuration in force, and what is left of the update. For each section or patched entry, the later change wins. */
export function inForce(
  local: Config,
  applied: Applied | undefined,
  warn: (message: string) => void,
): { config: Config; applied?: Applied } {
  if (!applied || !isRemoteOn(local)) return { config: local };
  try {
    const [file, digests, config] = [tunablePart(local), digestSections(local), { ...parseOverlay(applied.config) }];
    const sections = SECTIONS.filter((section) => section in config && digests[section] !== applied.over[section]);
    const entries = applied.edits?.filter((edit) => digestOf(partAt(file, edit)) !== edit.over) ?? [];
    const edited = [...sections, ...entries.map(({ section, name }) => (name ? `${section}.${name}` : section))];
    for (const part of edited)
      warn(`${part} has been edited in the local file since remote update ${applied.version}, so the file's is used`);
    for (const section of sections) delete config[section];
    const left = { ...applied, config, edits: applied.edits?.filter((edit) => !entries.includes(edit)) };
    if (edited.length > 0 && Object.keys(config).length === 0 && !left.edits?.length) return { config: local };
    return { config: configWith(local, left), applied: left };
  } catch (error) {
    warn(`remote update ${applied.version} no longer fits the local file and is not used: ${messageOf(error)}`);
    return { config: local };
  }
}
