/** One column's name and unit. */
import { isBlank, unguard } from "../formats/csv.js";

export interface Heading {
  /** As it is written. */
  text: string;
  name: string;
  unit?: string;
  /** Why it is no sensor, if the header says so. */
  aside?: "the logger's own events" | "the export's own notes";
  /** The header says that it tells series apart. */
  isTag?: boolean;
}

const UNIT =
  /^(?:[°º]\s?[CFK]?|deg(?:rees?)?\.? ?[CFT]?|%.{0,4}|[kMmµμunhdc]?(?:m|g|s|A|V|W|Wh|J|Pa|Hz|bar|[lL]|S|N|Ω)[23²³]?|[CFKh]|psi|pp[mbt]|rpm|lu?x|dB[Am]?|ft|in|mph|min|sec|[Vv]olts?|Ft|pH|NTU|mmHg|inHg|units?|[\p{L}°]{1,4}[23²³]?\/[\p{L}]{1,4}\^?[23²³]?)$/u;
const HOBO_HEADING = /^(.*?)(?:, ([^,]*?))? \(LGR S\/N: .*?(?:LBL: (.*))?\)$/i;
/** After one of these, a letter in brackets is a phase: neither amperes nor degrees. */
const PHASED = /energy|power|volt|frequency|\b(?:k?Wh?|k?VA|V|Hz|PF)$/i;
const LONGEST_HOBO_HEADING = 300;

const unbracket = (cell: string): string => cell.replace(/^[[(](.*)[\])]$/, "$1");
export const isUnit = (cell: string): boolean => UNIT.test(cell);

export function readHeading(cell: string, unitCell: string = ""): Heading {
  const text = isBlank(cell)
    ? ""
    : unguard(cell)
        .normalize("NFC")
        .replace(/^#\s*(?=\p{L})/u, "");
  const hobo = text.length <= LONGEST_HOBO_HEADING && HOBO_HEADING.exec(text.normalize("NFKC"));
  if (hobo) {
    const [, quantity, unit, label = ""] = hobo;
    // A label such as a depth or a number says which sensor it is, but not what it measures.
    const name = /\p{L}/u.test(label) ? label : `${quantity} ${label}`.trim();
    return { text, name, unit, aside: unit === undefined ? "the logger's own events" : undefined };
  }
  const inName = /\[([^[\]]{1,20})\]$|\(([^()]{1,20})\)$/.exec(text);
  const before = text.slice(0, inName?.index).trim();
  const isPhase =
    /^[ABCN]$/.test(inName?.[1] ?? inName?.[2] ?? "") && PHASED.test(before) && !/temp|current|amp/i.test(before);
  const named = isPhase
    ? before.split(" ").slice(1).slice(-1).find(isUnit)
    : (inName?.[1] ?? (inName && isUnit(inName[2]) ? inName[2] : undefined));
  const unit = isBlank(unitCell) || unitCell === "-" ? named : unbracket(unitCell);
  return { text, name: text, unit };
}
