const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const YES = /^(?:true|on|yes)$/i;
const NO = /^(?:false|off|no)$/i;

export const isNumeral = (text: string): boolean => NUMBER.test(text);

/** The number that a channel holds for this text, if it holds one. Yes and no are 1 and 0. */
export function numberOfWord(text: string): number | undefined {
  return isNumeral(text) ? Number(text) : YES.test(text) ? 1 : NO.test(text) ? 0 : undefined;
}

export const isSameWord = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
