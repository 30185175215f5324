import { lookAt, SCREENS } from "./looks.js";

/** Shows one page at each width and in each theme. Returns what is hard to read. */
export async function flawsOnEveryScreen(page, name) {
  const flaws = [];
  for (const [screen, { viewport, colorScheme }] of Object.entries(SCREENS)) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    flaws.push(...(await lookAt(page, `${name} ${screen}`)).map((flaw) => `${screen}: ${flaw}`));
  }
  return flaws;
}
