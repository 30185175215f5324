// Looks at the page's charts, and opens its events.

/** How many pixels of a chart have about this colour. */
export const pixels = (canvas, colour) =>
  canvas.evaluate((element, wanted) => {
    const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      if (data[at + 3] > 128 && wanted.every((part, i) => Math.abs(data[at + i] - part) < 12)) count++;
    return count;
  }, colour);

export const [LINE, DOTS, INTERVAL, LIMIT_LINE] = [
  [13, 138, 128],
  [109, 63, 214],
  [37, 99, 235],
  [174, 24, 37],
];

export const rowOf = (page, name) => page.locator(".sensor", { has: page.getByTitle(name, { exact: true }) });

/** Opens a sensor's large plot. */
export async function plotOf(page, name) {
  await rowOf(page, name).getByRole("button").click();
  await rowOf(page, name).locator("canvas").waitFor();
  return rowOf(page, name).locator("canvas");
}

export async function open(page, text) {
  await page.locator("#events a", { hasText: text }).last().click();
  await page.locator("dialog[open] [aria-current]", { hasText: text }).waitFor();
  return page.locator("dialog");
}
