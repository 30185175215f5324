/** The numbers and words that the dialects of a line share. */
export const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
const FIRST_NUMBER = new RegExp(String.raw`(?<![\w.])${NUMBER}`);
export const NUMBER_AND_UNIT = new RegExp(String.raw`^(${NUMBER}) ?([\p{L}%°*][\p{L}\p{N}%°/^]{0,11})?$`, "u");
export const FAILED_READ = /^(?:|-?nan|-?inf|ovf|null|none)$/i;
export const WORD = /^\p{L}[\p{L}\p{N}_-]{0,39}$/u;
export const NAME = /^\p{L}[\p{L}\p{N}_.\-/()[\]%° ]{0,63}$/u;

/** The first number in an instrument's reply, such as `ST,GS,+0012.5 kg`. */
export function firstNumber(text: string): number | undefined {
  const match = FIRST_NUMBER.exec(text);
  return match ? Number(match[0]) : undefined;
}
