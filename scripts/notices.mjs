// The licence notices of the libraries that a bundle holds.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Some packages state their licence only in their README. */
function licenceSection(folder) {
  const readme = readdirSync(folder).find((file) => /^readme/i.test(file));
  const text = readme ? readFileSync(join(folder, readme), "utf8") : "";
  return text
    .split(/^#+ */m)
    .find((section) => /^licen[cs]e/i.test(section))
    ?.trim();
}

/** `inputs` are the paths of the bundled files. Throws if a library gives no right to pass it on. */
export function noticesFor(inputs) {
  const folders = new Set(inputs.map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]).filter(Boolean));
  const notices = [...folders].map((folder) => {
    const { name, version, license, licenses, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
    const terms = license?.type ?? license ?? licenses?.map(({ type }) => type).join(", ");
    const text = texts.join("\n\n") || licenceSection(folder);
    if (!terms && !text) throw new Error(`${name} ${version} states no licence; keep it out of the bundle`);
    const fallback = `By ${author?.name ?? author ?? "its authors"}. The package holds no licence file.`;
    return `${name} ${version}${terms ? ` (${terms})` : ""}\n\n${text || fallback}\n`;
  });
  return ["Sentinode's bundle holds these libraries.\n", ...new Set(notices.sort())].join(`\n${"-".repeat(80)}\n`);
}
