/** What logging libraries and terminals print before a line's own text. */

const LEVEL = "(?:DEBUG|DBG|INFO|INF|NOTICE|WARN(?:ING)?|WRN|TRACE|VERBOSE|LOG|DATA)";
const TIME = String.raw`(?:\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,]\d+){0,2}(?:Z|[-+]\d\d:?\d\d)?`;
const PARTS = [
  // ESP-IDF: `I (1000) tag: `
  String.raw`[EWIDV] \([\d:.]+\) (?<idfTag>[^:]{1,40}):`,
  // Zephyr: `<inf> tag: `
  String.raw`<(?:err|wrn|inf|dbg)> (?<zephyrTag>[\w.]{1,40}):`,
  // Arduino-ESP32 and ESPHome: `[I][main.cpp:12] loop(): `
  String.raw`\[[EWIDVC]\]\[[^\]]{1,60}\](?: \w+\(\))?:?`,
  // Python: `INFO:root:`
  String.raw`${LEVEL}:[\w.]{1,40}:(?! ?[-+\d])`,
  String.raw`\[ *(?:${TIME}|[\d.]+ ?m?s?|[IDWV]|${LEVEL}|info|debug) *\]:?`,
  String.raw`${LEVEL}(?::| -| (?= *\p{L}))`,
  String.raw`${TIME}(?: ->| [->|](?! *[\d.])|:? (?= *[\p{L}[{$<]))`,
  String.raw`\[(?<ownTag>\p{L}[\p{L}\p{N}_ -]{0,39})\]:? `,
];
const PREFIX = new RegExp(`^(?:${PARTS.join("|")}) *`, "u");
const STAMP = new RegExp(TIME);
const MAX_PARTS = 4;

/** `tag` is the part of the program that spoke, and `stamp` the time, where the prefix has them. */
export function splitPrefix(line: string): { text: string; tag?: string; stamp?: string } {
  let [text, tag]: [string, string | undefined] = [line, undefined];
  for (let parts = 0, found = PREFIX.exec(text); found && parts < MAX_PARTS; parts++, found = PREFIX.exec(text)) {
    tag = found.groups?.idfTag ?? found.groups?.zephyrTag ?? found.groups?.ownTag ?? tag;
    text = text.slice(found[0].length);
  }
  return { text, tag, stamp: STAMP.exec(line.slice(0, line.length - text.length))?.[0] };
}
