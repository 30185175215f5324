import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { loadConfig, parseConfig } from "../../src/config/load.js";
import { layOver, parseOverlay } from "../../src/config/overlay.js";
import { InputError } from "../../src/model/errors.js";
import { tempFolder, writeTemp } from "../support/command.js";

const CLEAN = `gateway: pump-7
mqtt:
  url: mqtts://broker.example:8883
  username: pump-7
  passwordFile: secret.txt
sources:
  board:
    type: serial
    path: /dev/ttyUSB0
    baud: 115200
channels:
  air: { unit: °C }
sensitivity: high
watches:
  frost:
    type: limit
    channel: air
    below: 2
    severity: critical
`;

function errorOf(content) {
  try {
    loadConfig(writeTemp("config.yaml", content));
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message.replace(/^.*config\.yaml/gm, "config.yaml");
  }
  throw new Error("the file was accepted");
}

it.each([
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["UTF-16 without a mark", Buffer.from(CLEAN, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["tabs", CLEAN.replaceAll("  ", "\t")],
  ["no-break spaces", CLEAN.replaceAll(" ", "\u00a0")],
  ["capitals in choices", CLEAN.replace("high", "HIGH").replace("limit", "Limit").replace("critical", "Critical")],
  ["quoted numbers", CLEAN.replace("115200", '"115200"')],
  ["a section left empty", `${CLEAN}storage:\n`],
  ["a comment in a legacy code page", Buffer.concat([Buffer.from("# 2 °C\n", "latin1"), Buffer.from(CLEAN)])],
])("reads a file with %s as it reads a clean one", (_, content) => {
  const folder = tempFolder();
  expect(loadConfig(writeTemp("a.yaml", content, folder))).toEqual(loadConfig(writeTemp("b.yaml", CLEAN, folder)));
});

it.each([
  [CLEAN.replace("below", "belwo"), "config.yaml:18: watches.frost.belwo is not a setting; did you mean below?"],
  [CLEAN.replace("watches", "Watches"), "config.yaml:14: Watches is not a setting; did you mean watches?"],
  [CLEAN.replace("type: limit", "type: limt"), 'config.yaml:16: watches.frost.type is "limt"; did you mean limit?'],
  [
    CLEAN.replace("type: limit", "tpye: limit"),
    "config.yaml:16: watches.frost.tpye is not a setting; did you mean type?",
  ],
  [
    CLEAN.replace("below: 2", "below: 2,5"),
    'config.yaml:18: watches.frost.below is "2,5"; use a number, with a point for decimals',
  ],
  [CLEAN.replace("    channel: air\n", ""), "config.yaml:15: watches.frost.channel is missing; use a channel's name"],
  [
    CLEAN.replace("unit: °C", "source: bord"),
    'config.yaml:12: channels.air.source is "bord"; use the name of a source: board',
  ],
  [
    CLEAN.replace("  username", "\tusername"),
    "config.yaml:4: not valid YAML: tabs and spaces are mixed; indent with spaces only",
  ],
  [`${CLEAN}gateway: b\n`, "config.yaml:20: not valid YAML: this key is given twice; remove or rename one"],
  [Buffer.from(CLEAN, "latin1"), "config.yaml:12: this line is not UTF-8 text; save the file as UTF-8"],
  ["- a", "config.yaml:1: the configuration is a list; use a group of `key: value` settings"],
  [
    "watches:\n  co: { type: change, cheap: a, expensive: b, budget: 10 }",
    "config.yaml:2: watches.co.budget is 10; use a share from 0 to 1, such as 0.1, or reads an hour, such as 6/h",
  ],
])("names the file, line, key and way out (%#)", (content, message) => {
  expect(errorOf(content)).toBe(message);
});

it("never repeats a password in an error", () => {
  for (const mistake of [
    "  password: hunter2",
    "  url: mqtt://me:hunter2@host",
    "  url: me:hunter2",
    '  password: "a"hunter2',
  ]) {
    expect(errorOf(`mqtt:\n${mistake}\n`)).not.toContain("hunter2");
  }
});

it("refuses a huge file, deep nesting and an alias bomb", () => {
  const bomb = Array.from({ length: 9 }, (_, i) => `k${i + 1}: &k${i + 1} [${Array(9).fill(`*k${i}`)}]`);
  expect(errorOf(`# ${"x".repeat(2e6)}`)).toMatch(/larger than 1 MB/);
  expect(errorOf(`a: ${"[".repeat(20_000)}${"]".repeat(20_000)}`)).toMatch(/nested too deeply/);
  expect(errorOf(["k0: &k0 x", ...bomb].join("\n"))).toMatch(/alias/);
});

it("takes an empty file, and counts paths from the file's folder", () => {
  expect(loadConfig(writeTemp("empty.yaml", "# nothing\n")).sources).toEqual({});
  const file = writeTemp("config.yaml", CLEAN);
  const { dataDir, mqtt } = loadConfig(file);
  expect([dataDir, mqtt.passwordFile]).toEqual(
    ["sentinode-data", "secret.txt"].map((name) => join(dirname(file), name)),
  );
});

it("lets a remote update turn the added trend watches off", () => {
  expect(layOver(parseConfig({}), parseOverlay({ trends: "no" })).trends).toBe(false);
});
