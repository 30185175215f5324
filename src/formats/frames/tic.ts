/** The customer port (TIC) of French electricity meters, such as Linky, in its historic and its standard mode. */
import type { Value } from "../../model/reading.js";
import { decodedOf } from "../parsed.js";
import { bytesOf, type Framing, sumOf } from "./framer.js";

const END_OF_FRAME = "\x03";
/** A label, in the standard mode perhaps a time, a value, and one character of checksum. */
const GROUP = /^([A-Z][A-Z\d+-]{1,8})([ \t])(?:[EHeh ]\d{12}\t)?([^\t]*)\2([ -_])$/;
/** By chance, one line in 64 has a good checksum. */
const SURE_GROUPS = 3;
/** Addresses, words of status, and the calendar of tariffs. */
const NO_MEASURE = /^(?:ADCO|ADSC|PRM|VTIC|MOTDETAT|PPOT|STGE|DATE|MSG\d|[NP]JOURF.*|PPOINTE|[DF]PM\d)$/;
const UNITS: [label: RegExp, unit: string][] = [
  [/^(?:BASE|HCH[CP]|EJPH.*|BBRH.*|EA[SI].*)$/, "Wh"],
  [/^ERQ\d$/, "varh"],
  [/^(?:IINST|IMAX|ISOUSC|ADPS|ADIR|IRMS)\d?$/, "A"],
  [/^(?:URMS|UMOY)\d$/, "V"],
  [/^(?:PAPP|SINST.*|SMAX.*)$/, "VA"],
  [/^(?:PMAX|CCA.*)$/, "W"],
  [/^(?:PREF|PCOUP)$/, "kVA"],
];

/** The standard mode counts the last separator in its sum, and the historic mode does not. */
function isSound([group, , separator, , checksum]: RegExpExecArray): boolean {
  const summed = group.slice(0, separator === "\t" ? -1 : -2);
  return (sumOf(bytesOf(summed)) & 0x3f) + 0x20 === checksum.charCodeAt(0);
}

function entryOf([, label, , text]: RegExpExecArray): [string, Value, string?] {
  return /^\d+$/.test(text)
    ? [label, Number(text), UNITS.find(([labels]) => labels.test(label))?.[1]]
    : [label, text.trim()];
}

/** Each group has its own checksum, so a damaged one costs only itself. */
export const TIC: Framing = {
  name: "TIC frames",
  maxLength: 4096,
  part: /^[A-Z][A-Z\d+-]{1,8}\t(?=.*\t[ -_]$)/,
  find(bytes) {
    const at = bytes.indexOf(END_OF_FRAME);
    if (at < 0) return undefined;
    const lines = bytes.slice(0, at).split(/[\r\n]+/);
    const groups = lines.map((line) => GROUP.exec(line)).filter((group) => group !== null);
    const sound = groups.filter(isSound);
    const isSure = sound.length >= SURE_GROUPS && sound.length * 2 > groups.length;
    const reading = decodedOf(sound.filter(([, label]) => !NO_MEASURE.test(label)).map(entryOf));
    return {
      end: at + 1,
      reading: isSure ? reading : groups.length > sound.length ? "bad checksum" : "cut line",
      isSure,
    };
  },
};
