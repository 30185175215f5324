// The reference of every option, from the descriptions in the schemas. `npm run docs:options` writes docs/options.md.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { configJsonSchema, type JsonSchema } from "../src/config/json-schema.js";

const INTRODUCTION = `# Options

Every setting of the [configuration file](configuration.md). \`npm run docs:options\` makes this page from the schemas that
check the file. A duration reads \`500ms\`, \`10s\`, \`5m\`, \`2h\` or \`7d\`, and a size \`500MB\` or \`2GB\`.`;

const asSchema = (part: unknown): JsonSchema => (typeof part === "object" && part !== null ? (part as JsonSchema) : {});
const choicesOf = (schema: JsonSchema): JsonSchema[] => (schema.oneOf ?? schema.anyOf)?.flatMap(choicesOf) ?? [schema];
const code = (value: unknown): string =>
  `\`${typeof value === "string" && !/\s/.test(value) ? value : JSON.stringify(value)}\``;
const matches = ({ pattern }: JsonSchema, text: string): boolean =>
  !!pattern && new RegExp(pattern).test(text) && !new RegExp(pattern).test("1x");

function boundsOf({ minimum, maximum, exclusiveMinimum }: JsonSchema): string {
  const [least, most] = [minimum, maximum].map((bound) => (Math.abs(bound ?? Infinity) < 1e15 ? bound : undefined));
  if (least !== undefined && most !== undefined) return `, ${least} to ${most}`;
  const parts = [
    least !== undefined && `from ${least}`,
    exclusiveMinimum !== undefined && `above ${exclusiveMinimum}`,
    most !== undefined && `up to ${most}`,
  ];
  return parts
    .filter(Boolean)
    .map((part) => `, ${part}`)
    .join("");
}

function valuesOf(schema: JsonSchema): string {
  const kinds = choicesOf(schema).map((one): string => {
    const [type, other] = [one.type].flat();
    if (one.enum || one.const !== undefined) return (one.enum ?? [one.const]).map(code).join(", ");
    if (type === "string") return matches(one, "10s") ? "duration" : matches(one, "5MB") ? "size" : "text";
    if (type === "number" || type === "integer") return `${type === "integer" ? "whole " : ""}number${boundsOf(one)}`;
    if (type === "boolean") return "`true`, `false`";
    if (type === "array") return other ? "text or list" : "list";
    return one.properties ? "group" : "entries by name";
  });
  // A name may be written as a number.
  const names = kinds.includes("text") ? kinds.filter((kind) => kind !== "number") : kinds;
  return [...new Set(names)].join(" or ");
}

/** The groups of settings within a setting, each with its path. */
function groupsOf(schema: JsonSchema, path: string): [string, JsonSchema][] {
  return choicesOf(schema).flatMap((one): [string, JsonSchema][] => {
    if (one.properties) return [[path, one]];
    if (one.items) return groupsOf(asSchema(one.items), `${path}[]`);
    return typeof one.additionalProperties === "object" ? groupsOf(one.additionalProperties, `${path}.<name>`) : [];
  });
}

function section(path: string, group: JsonSchema, outerType?: unknown): string[] {
  const type = asSchema(group.properties?.type).const;
  const settings = Object.entries(group.properties ?? {})
    .filter(([key]) => key !== "type" || type === undefined)
    .map(([key, schema]): [string, JsonSchema] => [key, asSchema(schema)]);
  const rows = settings.map(([key, schema]) => {
    const usual = schema.default === undefined || JSON.stringify(schema.default) === "{}" ? "" : code(schema.default);
    const cells = [
      code(key),
      valuesOf(schema),
      group.required?.includes(key) ? "required" : usual,
      schema.description ?? "",
    ];
    return `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  });
  const within = type ?? outerType;
  const title = `${outerType ? "###" : "##"} ${path ? code(path) : "Top level"}${within ? `, with ${`\`type: ${within}\``}` : ""}`;
  const inner = settings.flatMap(([key, schema]) => groupsOf(schema, path ? `${path}.${key}` : key));
  return [
    [title, "", "| key | value | default | meaning |", "|---|---|---|---|", ...rows].join("\n"),
    ...inner.flatMap(([innerPath, innerGroup]) => section(innerPath, innerGroup, within)),
  ];
}

export function optionsPage(): string {
  const input = `${[INTRODUCTION, ...section("", configJsonSchema())].join("\n\n")}\n`;
  return execFileSync("node_modules/.bin/biome", ["format", "--stdin-file-path=docs/options.md"], {
    input,
    encoding: "utf8",
  });
}

if (process.argv.includes("--write")) writeFileSync("docs/options.md", optionsPage());
