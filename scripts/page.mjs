// Makes the web page one file, whose policy allows its own script and style and nothing else.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { build } from "esbuild";

const hashOf = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const FOR_BROWSERS = { bundle: true, minify: true, target: ["es2022", "safari15"], logLevel: "warning" };

export const buildFleetScript = () =>
  build({ entryPoints: ["src/web/fleet/refresh.ts"], outfile: "dist/fleet.js", ...FOR_BROWSERS });

/** Returns the HTML, and the paths of the files in it. */
export async function buildPage() {
  const { outputFiles, metafile } = await build({
    entryPoints: ["src/web/page/main.ts", "src/web/page/page.css"],
    outdir: "dist",
    write: false,
    metafile: true,
    ...FOR_BROWSERS,
  });
  const [script, style] = [".js", ".css"].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text);
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'`;
  const parts = {
    "%policy%": policy,
    "<!--style-->": `<style>${style}</style>`,
    "<!--script-->": `<script>${script}</script>`,
    "<!--notices-->": `<!--\nThis page holds uPlot.\n\n${readFileSync("node_modules/uplot/LICENSE", "utf8")}-->`,
  };
  const html = readFileSync("src/web/page/page.html", "utf8").replace(
    /%policy%|<!--\w+-->/g,
    (mark) => parts[mark] ?? mark,
  );
  return { html, inputs: Object.keys(metafile.inputs) };
}
