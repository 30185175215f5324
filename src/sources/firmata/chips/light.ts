import { type Chip, type Measurement, NOT_MEASURED } from "./chip.js";

export async function bh1750(chip: Chip): Promise<Measurement> {
  // Power on, then one measurement at high resolution.
  await chip.write(0x01);
  await chip.write(0x20);
  await chip.wait(180);
  return { light: (await chip.read(2)).readUInt16BE() / 1.2 };
}

/** The more sensitive first. `scale` gives the counts of 402 ms at a gain of 16, which the formula is for. */
const TSL2561_RANGES = [
  { timing: 0x11, waitMs: 120, clipsAt: 37_000, scale: 322 / 81 },
  { timing: 0x00, waitMs: 20, clipsAt: 4900, scale: (16 * 322) / 11 },
];
const [CONTROL, TIMING, BROADBAND, INFRARED] = [0x80, 0x81, 0xac, 0xae];

export async function tsl2561(chip: Chip): Promise<Measurement> {
  for (const { timing, waitMs, clipsAt, scale } of TSL2561_RANGES) {
    // Switching it off and on starts a new integration.
    await chip.write(CONTROL, 0x00);
    await chip.write(TIMING, timing);
    await chip.write(CONTROL, 0x03);
    await chip.wait(waitMs);
    const [[control], [taken]] = [await chip.read(1, CONTROL), await chip.read(1, TIMING)];
    if ((control & 0x03) !== 0x03 || (taken & 0x13) !== timing) throw new Error(NOT_MEASURED);
    const broadband = (await chip.read(2, BROADBAND)).readUInt16LE();
    const infrared = (await chip.read(2, INFRARED)).readUInt16LE();
    // Once a channel clips, more light would read as less.
    if (Math.max(broadband, infrared) < clipsAt) return { light: scale * broadband * luxACount(infrared / broadband) };
  }
  throw new Error("is saturated; shade it");
}

/** By the share of infrared, for the T, FN and CL packages. */
function luxACount(share: number): number {
  if (share <= 0.5) return 0.0304 - 0.062 * share ** 1.4;
  if (share <= 0.61) return 0.0224 - 0.031 * share;
  if (share <= 0.8) return 0.0128 - 0.0153 * share;
  return share <= 1.3 ? 0.00146 - 0.00112 * share : 0;
}
