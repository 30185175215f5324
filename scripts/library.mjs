// What the package offers other programs: the library with its types, and the JSON Schemas.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

const COMMON = { bundle: true, format: "esm", platform: "node", target: "node20", logLevel: "warning" };

export async function buildLibrary() {
  await build({ ...COMMON, entryPoints: ["src/library.ts"], outfile: "dist/library.js" });
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "tsconfig.library.json"], { stdio: ["ignore", 2, 2] });
}

export async function buildSchemas() {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ["src/config/json-schema.ts"],
    write: false,
    // A source's code is loaded on demand, and its options do not need it.
    plugins: [
      {
        name: "options-only",
        setup: (plugin) =>
          plugin.onResolve({ filter: /./ }, ({ kind, path }) =>
            kind === "dynamic-import" ? { path, external: true } : undefined,
          ),
      },
    ],
  });
  const schemas = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`
  );
  mkdirSync("dist/schemas");
  writeFileSync("dist/schemas/config.json", `${JSON.stringify(schemas.configJsonSchema(), null, 2)}\n`);
  writeFileSync("dist/schemas/event.json", `${JSON.stringify(schemas.eventJsonSchema(), null, 2)}\n`);
}
