import * as z from "zod";

export const MB = 1e6;

const UNIT_BYTES: Record<string, number> = { kb: 1e3, mb: MB, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const SIZE = /^\s*(\d+(?:\.\d+)?)\s*([kKmMgG][iI]?[bB])\s*$/;
const HINT = "use a size with its unit, such as 500MB or 2GB";

/** An option written as `500MB` and read as bytes. Marked pure, so that the page can leave zod out. */
export const size = /* @__PURE__ */ (() =>
  z
    .string({ error: HINT })
    .regex(SIZE, { error: HINT })
    .transform((text): number => {
      const [, count = "0", unit = "kb"] = SIZE.exec(text) ?? [];
      return Math.round(Number(count) * UNIT_BYTES[unit.toLowerCase()]);
    }))();

export function formatSize(bytes: number): string {
  if (bytes < 1e3) return `${Math.round(bytes)} bytes`;
  const [unit, scale] = bytes < MB ? ["kB", 1e3] : bytes < 1e9 ? ["MB", MB] : ["GB", 1e9];
  return `${Number((bytes / scale).toFixed(1))} ${unit}`;
}
