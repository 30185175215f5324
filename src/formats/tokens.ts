/** The numbers, units and words that the dialects of a line share. */
export const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
export const ONLY_NUMBER = new RegExp(`^${NUMBER}$`);
/** A unit has no run of digits: `28AA0011` is an address. */
export const NUMBER_AND_UNIT = new RegExp(
  String.raw`^(${NUMBER}) ?((?!.*\d\d)[\p{L}%°*][\p{L}\p{N}%°/^]{0,11})?$`,
  "u",
);
export const FAILED_READ = /^(?:|-?nan|-?inf|ovf|null|none)$/i;
export const YES_OR_NO = /^(?:true|false|on|off|yes|no)$/i;
export const WORD = /^\p{L}[\p{L}\p{N}_-]{0,39}$/u;
export const NAME = /^\p{L}[\p{L}\p{N}_.\-/()[\]%° ]{0,63}$/u;

const SIMPLE_UNIT =
  "[kMmµμunhdc]?(?:m|g|s|A|V|VA|var|W|Wh|Ah|J|Pa|Hz|bar|[lL]|S|N|T|Ω|[oO]hms?)|[CFKGBht]|[KkM]B|lbs?|oz|ct|gal|gpm|lpm|" +
  "[pP][sS][iI]|pp[mbt]|PP[MBT]|rpm|RPM|bpm|BPM|[lL]u?x|dB[Am]?|ft|in|mph|kph|kn|min|hr|sec|rad|dps|deg(?:rees)?|deg[CF]|" +
  "pH|NTU|RH|atm|mmHg|inHg|[kK]Ohms?|[Vv]olts?|[Aa]mps?|[Ww]atts?|[Cc]elsius|[Ff]ahrenheit|met(?:er|re)s|inches|percent";
const POWER = String.raw`(?:\^?[23²³])?`;
const UNIT = new RegExp(`^(?:[°º*][CFK]?|%(?:RH|rH)?|(?:${SIMPLE_UNIT})${POWER}(?:/(?:${SIMPLE_UNIT})${POWER})?)$`);

export const isKnownUnit = (word: string): boolean => UNIT.test(word);

export const isChecksumName = (name: string): boolean =>
  /^(?:crc(?:8|16|32)?|ch(?:ec)?ksum|c[hk]?sum|cks|chk|lrc|bcc)$/i.test(name);

export const spellUnit = (unit: string): string => unit.replace(/^[*º]/, "°");

/** A scale keeps its sign in a column of its own. Between a word and a number, with one space each side, it is a dash. */
export const closeSigns = (text: string): string =>
  text
    .replace(/−(?= *[\d.])/g, "-")
    .replace(/(?<=^|[,;:=|\t] ?|\p{L} {2,20})([-+]) +(?=\.?\d)|(?<=\p{L} ?)([-+]) {2,}(?=\.?\d)/gu, "$1$2");
