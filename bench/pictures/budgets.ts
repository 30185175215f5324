/**
 * `npx tsx bench/pictures/budgets.ts AirQualityUCI.csv` draws the budget's curve of a real pair, and prints its table.
 * The file is the UCI Air Quality data set: a metal-oxide CO sensor beside a reference analyser, hourly for a year.
 */
import { writeFileSync } from "node:fs";
import { replayFile } from "../../src/cli/recording-input.js";
import { BudgetComparison } from "../../src/cli/replay/budgets.js";
import { parseConfig } from "../../src/config/load.js";
import { budgetCurve, PANEL } from "../../src/web/budget-curve.js";

const [file, budgets = "0.02,0.05,0.1,0.3"] = process.argv.slice(2);
if (file === undefined) throw new Error("give the path of AirQualityUCI.csv, and then any list of budgets");

const settings = parseConfig({ watches: { co: { type: "change", cheap: "PT08.S1(CO)", expensive: "CO(GT)" } } });
const comparison = new BudgetComparison(budgets, file, settings);
const studies = await comparison.run((trial, sink) => replayFile(file, trial, { missing: ["-200"] }, sink));
await comparison.print(studies);

const panels = budgetCurve(studies[0]).map(
  ({ text }, at) => `<g transform="translate(${at * PANEL.width} 6)">${text}</g>`,
);
const head = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${panels.length * PANEL.width} ${PANEL.height + 12}" font-family="sans-serif">`;
const parts = [head, `<rect width="100%" height="100%" fill="#fff"/>`, ...panels, "</svg>\n"];
writeFileSync(new URL("../../docs/images/budgets.svg", import.meta.url), parts.join("\n"));
