/** Pages that the server writes. Whatever is put into `html` is text, unless it came from `html` itself. */
import { createHash } from "node:crypto";
import { readPage } from "./shell.js";

export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Part = Markup | string | number | false | undefined | readonly Part[];

function spell(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(spell).join("");
  return part === false || part === undefined
    ? ""
    : String(part).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export const html = (texts: TemplateStringsArray, ...parts: Part[]): Markup =>
  new Markup(texts.reduce((whole, text, at) => whole + spell(parts[at - 1]) + text));

let shared: { head: Markup; logo: Markup; policy: string } | undefined;

/** It looks as the gateway's own page does, whose style it takes. It can run no script but the one given. */
export function documentOf(title: string, subtitle: string, body: Markup, script?: string): string {
  if (!shared) {
    const page = readPage();
    const piece = (pattern: RegExp): string => pattern.exec(page)?.[0] ?? "";
    const policy = `default-src 'none'; ${piece(/style-src '[^']*'/)}; img-src data:; base-uri 'none'; form-action 'self'`;
    shared = {
      head: new Markup(piece(/<link rel="icon"[^>]*>/) + piece(/<style>.*?<\/style>/s)),
      logo: new Markup(piece(/<svg viewBox.*?<\/svg>/s)),
      policy,
    };
  }
  const scripting =
    script && `; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'; connect-src 'self'`;
  return html`<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${shared.policy}${scripting}">
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<title>${title} · Sentinode</title>${shared.head}</head><body class="sheet">
<header class="top">${shared.logo}<div class="name"><h1>${title}</h1><p class="soft">${subtitle}</p></div></header>
${body}${script && new Markup(`<script>${script}</script>`)}</body></html>`.text;
}
