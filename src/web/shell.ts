/** The page as one file, with its script and style inside. The build makes it. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Report } from "./page-data.js";

const built = (name: string): string => readFileSync(createRequire(import.meta.url).resolve(name), "utf8");

export const readPage = (): string => built("#page");
export const readFleetScript = (): string => built("#fleet");

/** The same page, holding its own data. With `<` escaped, no text of a user's can end the element. `budgets` is markup. */
export function reportPage(report: Report, budgets: string): string {
  const data = JSON.stringify(report).replaceAll("<", "\\u003c");
  return readPage()
    .replace("<!--budgets-->", () => budgets)
    .replace("<!--report-->", () => `<script type="application/json" id="report">${data}</script>`);
}
