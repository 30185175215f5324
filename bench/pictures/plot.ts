/** Draws the manual's pictures: seeded signals, with what the real pipeline made of them. */
import { writeFileSync } from "node:fs";
import { pipelineSchema } from "../../src/config/pipeline-schema.js";
import type { Event } from "../../src/model/event.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";

export interface Picture {
  /** Written to docs/images/NAME.svg. */
  name: string;
  config: object;
  /** One lane each. An expensive channel is drawn as dots, where it was read. */
  columns: Record<string, number[]>;
  stepMs?: number;
  /** The rows before this are run but not drawn. */
  from?: number;
  /** By default the alarms are marked, each with its summary. */
  shows?(event: Event): boolean;
  label?(event: Event): string;
}

const [WIDTH, LEFT, LINE] = [800, 80, 15];
const START = Date.UTC(2025, 0, 6);
const escaped = (text: string): string => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

export function draw(picture: Picture): void {
  const { name, config, columns, stepMs = 1000, from = 0 } = picture;
  const { shows = ({ severity }) => severity !== "info", label = ({ summary }) => summary } = picture;
  const lanes = Object.entries(columns);
  const rows = lanes[0][1].length;
  const events: Event[] = [];
  const bought = new Map<string, Set<number>>();
  const pipeline = Pipeline.create({
    settings: pipelineSchema.parse({ timezone: "UTC", ...config }),
    identity: { gateway: "docs", epoch: "0", lastSeq: 0 },
    sink: {
      events: (found) => events.push(...found.filter(shows)),
      sample(channel, time): void {
        if (channel.onDemand)
          bought.set(channel.name, (bought.get(channel.name) ?? new Set()).add((time - START) / stepMs));
      },
    },
  });
  for (let row = 0; row < rows; row++) {
    const fields = new Map(lanes.map(([channel, values]) => [channel, values[row]]));
    pipeline.push({ source: "station", time: START + row * stepMs, fields });
  }
  pipeline.finish();

  const x = (row: number): number => Number((LEFT + ((WIDTH - LEFT - 10) * (row - from)) / (rows - from)).toFixed(1));
  const xOf = (time: string): number => Math.max(x((Date.parse(time) - START) / stepMs), LEFT);
  const marked = events.filter(({ detectedAt }) => xOf(detectedAt) > LEFT);
  const laneHeight = Math.max(150 / lanes.length, 40);
  const bottom = 20 + lanes.length * laneHeight;
  const marks = marked.map((event, i) => {
    const [onset, at] = [xOf(event.onsetAt ?? event.detectedAt), xOf(event.detectedAt)];
    return (
      `<rect x="${onset}" y="18" width="${(at - onset).toFixed(1)}" height="${bottom - 18}" fill="#f6c9a8" opacity=".6"/>` +
      `<path d="M${at} 18V${bottom}" stroke="#c2410c"/><text x="${at}" y="13" text-anchor="middle" fill="#c2410c">${i + 1}</text>` +
      `<text x="${LEFT}" y="${bottom + LINE * (i + 1)}"><tspan fill="#c2410c">${i + 1}</tspan> ${escaped(label(event))}</text>`
    );
  });
  const traces = lanes.map(([channel, values], lane) => {
    const shown = [...(bought.get(channel) ?? values.keys())].filter(
      (row) => row >= from && !Number.isNaN(values[row]),
    );
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...shown.map((row) => values[row])));
    const y = (value: number): number =>
      Math.round(20 + laneHeight * (lane + 0.93 - (0.86 * (value - low)) / (high - low)));
    const points = shown.map((row) => `${x(row)} ${y(values[row])}`);
    const path = bought.has(channel)
      ? `<path d="M${points.join("h0M")}h0" stroke="#7c3aed" stroke-width="4" stroke-linecap="round"/>`
      : `<path d="M${points.join(" ")}" fill="none" stroke="#1d5fa8" stroke-width=".8" stroke-linejoin="round"/>`;
    return `${path}<text x="${LEFT - 8}" y="${20 + laneHeight * (lane + 0.55)}" text-anchor="end">${escaped(channel)}</text>`;
  });
  const height = bottom + LINE * marked.length + 10;
  const head = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">`;
  const parts = [head, `<rect width="100%" height="100%" fill="#fff"/>`, ...marks, ...traces, "</svg>\n"];
  writeFileSync(new URL(`../../docs/images/${name}.svg`, import.meta.url), parts.join("\n"));
}
