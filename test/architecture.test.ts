import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const sources = readdirSync(join(ROOT, "src"), { recursive: true }).filter((path) => path.endsWith(".ts"));
const importsOf = (path) =>
  [...read(join("src", path)).matchAll(/(?:from |import\(?\s*)"([^"]+)"/g)].map(([, name]) => name);
const partOf = (path) => path.split(sep)[0];

/** The table in the manual is the rule. */
const allowed = new Map(
  [...read("docs/architecture.md").matchAll(/^\| `src\/([\w.]+)\/?` +\|[^|]+\|([^|]+)\|$/gm)].map(([, part, list]) => [
    part,
    list.trim().split(", "),
  ]),
);

it("keeps each part's imports to the table in docs/architecture.md", () => {
  const breaches = sources.flatMap((path) =>
    importsOf(path)
      .filter((name) => name.startsWith(".") && !name.endsWith("package.json"))
      .map((name) => partOf(normalize(join(dirname(path), name))))
      .filter(
        (part) => part !== partOf(path) && !allowed.get(partOf(path))?.some((name) => name === part || name === "any"),
      )
      .map((part) => `${path} imports ${part}`),
  );
  expect([...allowed.keys()].sort()).toEqual([...new Set(sources.map(partOf))].sort());
  expect(breaches).toEqual([]);
});

/** Each circle as the files along it. Imports of types, and those made on demand, count too. */
function circlesIn(graph) {
  const done = new Set();
  const walk = (file, trail) => {
    if (trail.includes(file)) return [[...trail.slice(trail.indexOf(file)), file].join(" > ")];
    if (done.has(file)) return [];
    done.add(file);
    return (graph.get(file) ?? []).flatMap((next) => walk(next, [...trail, file]));
  };
  return [...graph.keys()].flatMap((file) => walk(file, []));
}

it("has no circle of imports, among files or among parts", () => {
  const local = (path) =>
    importsOf(path)
      .filter((name) => /^\..*\.js$/.test(name))
      .map((name) => join(dirname(path), name.replace(/\.js$/, ".ts")));
  const files = new Map(sources.map((path) => [path, local(path)]));
  expect(circlesIn(files)).toEqual([]);
  expect(circlesIn(allowed)).toEqual([]);
  files.get(join("model", "event.ts")).push("library.ts");
  expect(circlesIn(files)).not.toEqual([]);
});

it("keeps the pipeline and all within it free of I/O, clocks and chance", () => {
  const pure = sources.filter((path) => ["detect", "explain", "math", "triage", "pipeline"].includes(partOf(path)));
  const impure = /"node:(?!crypto)|random(Bytes|UUID)|Date\.now|new Date\(\)|performance\.now|Math\.random|process\./;
  expect(pure.length).toBeGreaterThan(30);
  expect(pure.filter((path) => impure.test(read(join("src", path))))).toEqual([]);
});

it("uses every dependency", () => {
  const { dependencies, devDependencies, scripts } = JSON.parse(read("package.json"));
  const code = ["src", "test", "scripts", "bench/speed"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((path) => join(folder, path)))
    .filter((path) => /\.(ts|mjs)$/.test(path))
    .map(read)
    .join("\n");
  const commands = { "@biomejs/biome": "biome", typescript: "tsc", tsx: "tsx" };
  const isUsed = (name) =>
    name in commands
      ? Object.values(scripts).some((script) => script.startsWith(`${commands[name]} `))
      : new RegExp(`"${name.replace("@types/", "")}["/:]`).test(code);
  expect(Object.keys({ ...dependencies, ...devDependencies }).filter((name) => !isUsed(name))).toEqual([]);
});
