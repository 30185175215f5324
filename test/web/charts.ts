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

export const [LINE, DOTS, INTERVAL] = [
  [13, 138, 128],
  [109, 63, 214],
  [37, 99, 235],
];

export async function open(page, text) {
  await page.locator("#events a", { hasText: text }).last().click();
  await page.locator("dialog[open] h2", { hasText: text }).waitFor();
  return page.locator("dialog");
}
