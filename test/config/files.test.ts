import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { tempFolder, writeTemp } from "../support/command.js";

const FLEET = `mqtt: { url: "mqtts://broker.example", caFile: ca.pem }
web: { port: 9000 }
ignore: [a, b]
sources:
  plc: { type: modbus, host: one, registers: { t1: { address: 0 }, t2: { address: 1 } } }
watches:
  warm1: { type: limit, channel: t1, above: 5, for: 10m }
  warm2: { type: limit, channel: t2, above: 5 }
`;

function site(text, fleet = FLEET) {
  const folder = tempFolder();
  mkdirSync(join(folder, "site"));
  writeTemp("fleet.yaml", fleet, folder);
  const file = writeTemp("site/site.yaml", `extends: ../fleet.yaml\n${text}`, folder);
  return { folder, load: () => loadConfig(file) };
}

it("merges groups, replaces lists and removes with null", () => {
  const text = "ignore: [c]\nweb: null\nsources: { plc: { host: two } }\nwatches: { warm1: { above: 8 }, warm2: ~ }";
  const { sources, watches, ignore, web } = site(text).load();
  expect(watches).toEqual({ warm1: expect.objectContaining({ channel: "t1", above: 8, for: 600_000 }) });
  expect([sources.plc.host, Object.keys(sources.plc.registers), ignore, web]).toEqual([
    "two",
    ["t1", "t2"],
    ["c"],
    undefined,
  ]);
});

it("removes nothing for a key that is only left empty, and lets one switch a section on", () => {
  const { watches, web, homeAssistant } = site("watches:\n  # warm2: null\nweb:\nhomeAssistant:\n").load();
  expect([Object.keys(watches), web.port, homeAssistant.prefix]).toEqual([["warm1", "warm2"], 9000, "homeassistant"]);
});

it("replaces a watch of another type whole", () => {
  expect(site("watches: { warm1: { type: change, channel: t1 } }").load().watches.warm1).not.toHaveProperty("above");
  expect(site("watches: { warm1: { type: Limit, above: 9 } }").load().watches.warm1.channel).toBe("t1");
});

it("keeps a fleet's default watches beside a site's first own one", () => {
  const own = "watches: { a: { type: change, channel: a } }\n";
  const defaultsOf = (text, fleet) => site(text, fleet).load().defaults;
  expect([defaultsOf(own, ""), defaultsOf(`${own}defaults: false`, ""), defaultsOf(own, FLEET)]).toEqual([
    true,
    false,
    undefined,
  ]);
});

it("counts each file's paths from its own folder", () => {
  const { folder, load } = site("remote: { publicKeyFile: k.pub }");
  const { mqtt, remote, dataDir } = load();
  const paths = ["ca.pem", "site/k.pub", "site/sentinode-data"].map((path) => join(folder, path));
  expect([mqtt.caFile, remote.publicKeyFile, dataDir]).toEqual(paths);
  const shared = site("", "dataDir: data");
  expect(shared.load().dataDir).toBe(join(shared.folder, "data"));
});

it.each([
  ["the site's mistake", "watches:\n  warm1:\n    abve: 1", FLEET, /site.yaml:4: watches.warm1.abve .*above/],
  [
    "the fleet's mistake",
    "watches: { warm1: { above: 1 } }",
    FLEET.replace("10m", "soon"),
    /fleet.yaml:7: watches.warm1.for/,
  ],
  ["the site's value over the fleet's", "\nwatches: { warm1: { for: soon } }", FLEET, /site.yaml:3: watches.warm1.for/],
  [
    "a removal that leaves a gap",
    "watches: { warm1: { channel: null } }",
    FLEET,
    /site.yaml:2: watches.warm1.channel is missing/,
  ],
  ["the fleet's syntax", "", "a: 1\na: 2", /fleet.yaml:2: not valid YAML/],
  ["a fleet's file that is a list", "", "- a", /fleet.yaml:1: the configuration is a list/],
  ["a missing file", "", "\nextends: gone.yaml", /fleet.yaml:2: extends names .*gone.yaml/],
  ["a list of files", "", "extends: [a, b]", /fleet.yaml:1: extends is a list; name one file/],
  ["a circle", "", "extends: site/site.yaml", /fleet.yaml:1: extends goes in a circle/],
  ["an alias within itself", "sources: &a\n  b: *a", FLEET, /site.yaml:3: \*a stands within its own anchor/],
  ["a reserved name", "watches: { __proto__: { type: change, channel: a } }", FLEET, /site.yaml:2: .*reserved/],
])("names the file and line of %s", (_, text, fleet, message) => {
  expect(site(text, fleet).load).toThrow(message);
});

it("follows a chain of eight files, and refuses a ninth or a circle through a link", () => {
  const folder = tempFolder();
  const files = Array.from({ length: 9 }, (_, i) =>
    writeTemp(`${i}.yaml`, { extends: i > 0 ? `${i - 1}.yaml` : undefined, channels: { [`c${i}`]: {} } }, folder),
  );
  expect(Object.keys(loadConfig(files[7]).channels)).toHaveLength(8);
  expect(() => loadConfig(files[8])).toThrow(/more than 8 files/);
  symlinkSync(".", join(folder, "here"));
  expect(() => loadConfig(writeTemp("a.yaml", "extends: here/a.yaml", folder))).toThrow(/circle/);
});
