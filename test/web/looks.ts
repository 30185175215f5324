// Whether a page can be read: its contrast, and that it is no wider than the screen.
const [PHONE, DESKTOP] = [
  { width: 390, height: 780 },
  { width: 1360, height: 800 },
];

export const SCREENS = {
  "light phone": { viewport: PHONE, colorScheme: "light" },
  "dark phone": { viewport: PHONE, colorScheme: "dark" },
  "light desktop": { viewport: DESKTOP, colorScheme: "light" },
  "dark desktop": { viewport: DESKTOP, colorScheme: "dark" },
};

/** Runs in the browser. Contrast is WCAG's, against all the backgrounds behind a text. */
function flawsOf() {
  const partsOf = (colour) => [...colour.match(/[\d.]+/g).map(Number), 1].slice(0, 4);
  const over = ([r, g, b, alpha], under) => [r, g, b].map((part, at) => alpha * part + (1 - alpha) * under[at]);
  const behind = (element) =>
    element ? over(partsOf(getComputedStyle(element).backgroundColor), behind(element.parentElement)) : [255, 255, 255];
  const linear = (part) => (part <= 10.3 ? part / 3294.6 : ((part / 255 + 0.055) / 1.055) ** 2.4);
  const light = ([r, g, b]) => 0.05 + 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
  const flaws = new Set();
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { parentElement: element, textContent } = texts.currentNode;
    if (textContent.trim() === "" || !element.checkVisibility()) continue;
    const back = behind(element);
    const [a, b] = [over(partsOf(getComputedStyle(element).color), back), back].map(light);
    const contrast = Math.max(a / b, b / a);
    if (contrast < 4.5) flaws.add(`${element.tagName}.${element.className} has a contrast of ${contrast.toFixed(2)}`);
  }
  for (const box of [document.documentElement, ...document.querySelectorAll("dialog[open]")])
    if (box.scrollWidth > box.clientWidth) flaws.add(`${box.tagName} scrolls sideways`);
  return [...flaws];
}

/** Returns what is hard to read. With a folder in `SHOTS`, it leaves a screenshot there. */
export async function lookAt(page, name) {
  if (process.env.SHOTS) {
    await page.waitForTimeout(1500);
    await page.screenshot({ path: `${process.env.SHOTS}/${name.replaceAll(" ", "-")}.png` });
  }
  return page.evaluate(flawsOf);
}
