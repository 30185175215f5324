import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { audit } from "../../bench/pi/scenes/audit.js";
import { fetchPinned, lockedPin } from "../../packaging/fetch.js";
import { filesIn, put } from "../../packaging/files.js";
import { requireTools } from "../../packaging/tools.js";
import { noticesFor } from "../../scripts/notices.mjs";
import { tempFolder } from "../support/command.js";

it("refuses a module with another checksum", () => {
  const [cache, pin] = [tempFolder(), lockedPin("better-sqlite3")];
  put(join(cache, `${pin.name}-${pin.version}.tgz`), "something else");
  expect(() => fetchPinned(pin, cache)).toThrow("not the pinned");
});

it("says what to install for a missing tool", () => {
  expect(() => requireTools({ sh: "dash", "no-such-tool": "its-package" })).toThrow(/apt-get install its-package$/);
  expect(() => requireTools({ "no-such-tool": undefined })).toThrow(/needs no-such-tool$/);
});

it("refuses to bundle a library that states no licence, and bundles no nanotimer", () => {
  const library = join(tempFolder(), "node_modules/bare");
  put(join(library, "package.json"), '{ "name": "bare", "version": "1.0.0" }');
  expect(() => noticesFor([join(library, "index.js")])).toThrow("bare 1.0.0 states no licence");
  expect(readFileSync("dist/THIRD-PARTY-NOTICES.txt", "utf8")).toContain("johnny-five");
  expect(filesIn("dist").filter((path) => /nanotimer/i.test(readFileSync(join("dist", path), "utf8")))).toEqual([]);
});

it("finds, in the power cuts' audit, an event that was lost and whose id came again", () => {
  const [first, lost, again] = [
    [1, "a"],
    [2, "b"],
    [2, "c"],
  ].map(([seq, summary]) => ({ id: `pi:e:${seq}`, seq, summary }));
  const sound = audit({ committed: [first], published: [first, first, lost], stored: [first, lost] });
  expect(Object.values(sound).flat()).toEqual([]);
  expect(audit({ committed: [first, lost], published: [first, lost], stored: [first, again] })).toEqual({
    committedLost: [lost.id],
    publishedLost: [lost.id],
    unpublished: [again.id],
    reused: [lost.id, lost.id],
  });
});
