// Debian's Chromium, or whichever is on PATH.
import { chromium } from "playwright-core";
import { findTool } from "./needs.js";

export const launchChromium = () =>
  chromium.launch({ executablePath: findTool("chromium"), args: ["--disable-gpu", "--disable-quic"] });

/** A page whose `problems` gathers errors, breaches of its policy and dialogs, and whose `urls` gathers its requests. */
export async function openPage(browser, url, options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(90_000);
  Object.assign(page, { problems: [], urls: [] });
  page.on("pageerror", (error) => page.problems.push(error.stack));
  page.on("console", (message) => message.type() === "error" && page.problems.push(message.text()));
  page.on("dialog", (dialog) => {
    page.problems.push(`a dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on("request", (request) => page.urls.push(request.url()));
  await page.goto(url);
  return page;
}
