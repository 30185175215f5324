/** A configuration file, and the files that it extends. */
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { InputError } from "../model/errors.js";
import { fileProblem } from "../system/file-problem.js";
import { idleRemovals, keepingDefaults, merge, own } from "./merge.js";
import { isTree, type Path, type Problem, show, type Tree } from "./tidy.js";
import { listProblems, YamlFile } from "./yaml-file.js";

const MOST_FILES = 8;

/** Options whose name ends in `File` are paths. */
function resolveFiles(group: unknown, folder: string): void {
  if (!isTree(group)) return;
  for (const [key, value] of Object.entries(group)) {
    if (key.endsWith("File") && typeof value === "string" && value !== "") group[key] = resolve(folder, value);
    else resolveFiles(value, folder);
  }
}

export function resolvePaths(settings: Tree, folder: string): void {
  const { mqtt, remote, web, sources, dataDir } = settings;
  resolveFiles({ mqtt, remote, web, sources }, folder);
  if (typeof dataDir === "string" && dataDir !== "") settings.dataDir = resolve(folder, dataDir);
}

/** The file that the last of these extends, if any. */
function baseOf(chain: readonly YamlFile[]): string | undefined {
  const yaml = chain[chain.length - 1];
  const refusal = (text: string): InputError => yaml.error([{ path: ["extends"], text }]);
  const named = own(yaml.data, "extends") ?? undefined;
  if (named === undefined) return undefined;
  if (typeof named !== "string" || named === "") throw refusal(`is ${show(named)}; name one file, such as fleet.yaml`);
  const file = isAbsolute(named) ? named : join(dirname(yaml.file), named);
  const names = chain.map((one) => one.file);
  let isCircle: boolean;
  try {
    const real = realpathSync(file);
    isCircle = names.some((name) => realpathSync(name) === real);
  } catch (error) {
    throw refusal(`names ${file}: ${fileProblem(error)}`);
  }
  if (isCircle)
    throw refusal(`goes in a circle: ${[...names, file].join(" extends ")}; take it out of the fleet's file`);
  if (chain.length >= MOST_FILES) throw refusal(`makes a chain of more than ${MOST_FILES} files; join some of them`);
  return file;
}

/** How many of the path's keys the settings have. */
function depthIn(data: unknown, [key, ...rest]: Path): number {
  const part = key === undefined ? undefined : own(data, key);
  return part === undefined ? 0 : 1 + depthIn(part, rest);
}

export class ConfigFiles {
  /** The settings of all the files together. Each one's paths count from its own folder. */
  readonly data: unknown;
  /** Lines on what is allowed, and is likely a mistake. */
  readonly doubts: string[] = [];
  /** The site's own first. */
  readonly #chain: YamlFile[];

  constructor(file: string) {
    const chain = [new YamlFile(file)];
    for (let base = baseOf(chain); base !== undefined; base = baseOf(chain)) chain.push(new YamlFile(base));
    this.#chain = chain;
    let merged: Tree | undefined;
    for (const yaml of chain.toReversed()) {
      const data = merged ? yaml.differences() : yaml.data;
      if (!isTree(data))
        throw yaml.error([{ path: [], text: `is ${show(data)}; use a group of \`key: value\` settings` }]);
      const { extends: _, ...settings } = data;
      resolvePaths(settings, dirname(resolve(yaml.file)));
      for (const path of merged ? idleRemovals(merged, settings) : [])
        this.doubts.push(
          yaml.place({ path, text: "removes nothing: the file that it extends has no such entry" }).text,
        );
      merged = merged ? (merge(merged, keepingDefaults(merged, settings)) as Tree) : settings;
    }
    this.data = merged;
  }

  get names(): string[] {
    return this.#chain.map(({ file }) => file);
  }

  /** Each problem is told at the file whose setting is in force. */
  describe(problems: readonly Problem[]): string {
    return listProblems(problems, (problem) => {
      const path = problem.path.slice(0, depthIn(this.data, problem.path));
      const yaml = this.#chain.find(({ data }) => depthIn(data, path) === path.length) ?? this.#chain[0];
      return yaml.place(problem);
    });
  }
}
