// Bundles the command. Only the native modules stay outside; each source's library lands in a chunk of its own.
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { LANGUAGE, lazyLanguage, lazyTransports } from "./lazy.mjs";
import { buildLibrary, buildSchemas } from "./library.mjs";
import { noticesFor } from "./notices.mjs";
import { buildFleetScript, buildPage } from "./page.mjs";

// No source plays tones, and johnny-five's buzzer would bring in a release of nanotimer that states no licence.
const withoutPiezo = {
  name: "without-piezo",
  setup: (plugin) => plugin.onLoad({ filter: /johnny-five[\\/]lib[\\/]piezo\.js$/ }, () => ({ contents: "" })),
};

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { sentinode: "src/cli/main.ts", lookup: "src/cli/diagnosis/lookup-main.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: ["better-sqlite3", "serialport", "firmata"],
  // The package is a copy of Node's own streams, for browsers.
  alias: { "readable-stream": "node:stream" },
  plugins: [lazyTransports, lazyLanguage, withoutPiezo],
  banner: {
    js: '#!/usr/bin/env node\nimport { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
  // V8 keeps the source text in memory. Names stay, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: "external",
  metafile: true,
  logLevel: "warning",
});
const language = await build({
  ...{ entryPoints: [LANGUAGE.entry], outfile: LANGUAGE.file, bundle: true, format: "cjs", platform: "node" },
  ...{ target: "node20", minifyWhitespace: true, minifySyntax: true, lineLimit: 200, metafile: true },
  logLevel: "warning",
});
chmodSync("dist/sentinode.js", 0o755);
await buildSchemas();
await buildLibrary();
await buildFleetScript();
const page = await buildPage();
writeFileSync("dist/page.html", page.html);
writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  noticesFor([...Object.keys({ ...metafile.inputs, ...language.metafile.inputs }), ...page.inputs]),
);
