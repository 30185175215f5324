/** Runs in the browser. Keeps the fleet's page up to date, and says so when it cannot. */
import { inPlace, morph } from "./morph.js";

const REFRESH_MS = 5000;
/** Past this age the page is stale, whatever the reason: a hung server, or a machine that slept. */
const STALE_MS = 3 * REFRESH_MS;
const TYPING_MS = 150;

const part = (id: string, within: Document = document): HTMLElement => within.getElementById(id) as HTMLElement;

let updatedAt = Date.now();
let timer: ReturnType<typeof setTimeout> | undefined;
let asking = new AbortController();

function markStale(why: string): void {
  const words = `This is out of date: ${why}. It was last updated at ${part("updated").textContent}.`;
  if (part("problem").textContent === words) return;
  inPlace(() => {
    part("fleet").classList.add("stale");
    part("problem").textContent = words;
  });
}

function checkAge(): void {
  const isKnown = part("fleet").classList.contains("stale");
  if (!isKnown && Date.now() - updatedAt > STALE_MS) markStale("no news has come from sentinode fleet");
}

function refreshIn(delayMs: number): void {
  asking.abort();
  clearTimeout(timer);
  timer = setTimeout(refresh, delayMs);
}

async function refresh(): Promise<void> {
  const own = new AbortController();
  asking = own;
  // A request that hangs is given up for another.
  timer = setTimeout(() => refreshIn(0), 2 * STALE_MS);
  try {
    // An address with a login in it cannot be fetched.
    const response = await fetch(location.origin + location.pathname + location.search, { signal: own.signal });
    const fresh = part("fleet", new DOMParser().parseFromString(await response.text(), "text/html"));
    if (response.ok && fresh) {
      inPlace(() => morph(part("fleet"), fresh));
      updatedAt = Date.now();
    } else
      markStale(response.status === 401 ? "the token is no longer accepted" : `the server answered ${response.status}`);
  } catch {
    if (own.signal.aborted) return;
    markStale("sentinode fleet cannot be reached");
  }
  refreshIn(REFRESH_MS);
}

function search({ target }: Event): void {
  if (!(target instanceof HTMLInputElement)) return;
  const address = new URL(location.href);
  address.searchParams.set("find", target.value);
  address.searchParams.delete("from");
  history.replaceState(null, "", address.search);
  refreshIn(TYPING_MS);
}

document.addEventListener("input", search);
document.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  checkAge();
  refreshIn(0);
});
setInterval(checkAge, 1000);
refreshIn(REFRESH_MS);
