import { describe, expect, it } from "vitest";
import { mhz, pms, sdi12, sds } from "../../support/frames.js";
import { lacks } from "../../support/needs.js";
import { keepWriting, serialPair } from "../../support/serial.js";
import { startSource, until } from "../../support/source.js";

/** An instrument that answers each command in the table, a list in parts. `asked` lists the commands. */
async function answering(replies, encoding = "latin1") {
  const [pair, asked] = [await serialPair(), []];
  pair.onData((chunk) => {
    const command = chunk.toString(encoding).trim();
    asked.push(command);
    for (const [part, reply] of [replies[command] ?? []].flat().entries())
      setTimeout(() => pair.write(reply), part * 100);
  });
  return { asked, settings: { type: "serial", path: pair.path, interval: "50ms" } };
}

describe.skipIf(lacks("socat"))("an instrument", () => {
  it("makes one SDI-12 measurement for all its fields, and gathers its parts", async () => {
    const { asked, settings } = await answering({
      "3MC!": ["39993\r\n", "3\r\n"],
      "3D0!": sdi12("3+1.5-2"),
      "3D1!": sdi12("3+7"),
    });
    const requests = Object.fromEntries(["a", "b", "c"].map((name, at) => [name, { send: "3MC!", position: at + 1 }]));
    const { values } = await startSource({ ...settings, requests });
    await until(() => values("c").length > 0);
    expect([["a", "b", "c"].map((name) => values(name)[0]), asked.slice(0, 3)]).toEqual([
      [1.5, -2, 7],
      ["3MC!", "3D0!", "3D1!"],
    ]);
  });

  it("gives no value from an SDI-12 reply with a wrong CRC", async () => {
    const { settings } = await answering({ "0RC0!": sdi12("0+1.5").replace("1", "2") });
    const { values, messages } = await startSource({ ...settings, requests: { a: "0RC0!" } });
    await until(() => messages.length > 0);
    expect([values("a").filter((value) => value !== null), messages[0]]).toEqual([
      [],
      expect.stringContaining("bad checksum"),
    ]);
  });

  it("is asked for its CO₂", async () => {
    const { settings } = await answering({ ff0186000000000079: mhz(612) }, "hex");
    const { values, units } = await startSource({ ...settings, instrument: "mh-z19" });
    await until(() => values("co2").length > 0);
    expect([values("co2")[0], units.co2]).toEqual([612, "ppm"]);
  });

  it("gives no CO₂ while it preheats", async () => {
    const [pair, replies] = [await serialPair(), [410, 500, 500, 612]];
    pair.onData(() => pair.write(mhz(replies.shift() ?? 613)));
    const { values, skipped } = await startSource({
      type: "serial",
      path: pair.path,
      instrument: "mh-z19",
      interval: "50ms",
    });
    await until(() => values("co2").length > 0);
    expect([values("co2")[0], skipped["warming up"]]).toEqual([612, 3]);
  });

  it("is taken out of query mode", async () => {
    const pair = await serialPair();
    let told = "";
    pair.onData((chunk) => {
      told += chunk.toString("hex");
    });
    keepWriting(pair, () => (told.includes("aab402010000000000000000000000ffff01ab") ? sds(8, 9) : ""));
    const { values, health } = await startSource({
      type: "serial",
      path: pair.path,
      instrument: "sds011",
      warmup: "50ms",
    });
    await until(() => values("pm2_5").length > 0);
    expect([values("pm2_5")[0], health]).toEqual([8, []]);
  });

  it("is reported if it answers with nothing but error codes", async () => {
    const { settings } = await answering({ "0R0!": "0-9991\r\n" });
    const { readings, health, messages } = await startSource({ ...settings, requests: { soil: "0R0!" } });
    await until(() => health.length > 0);
    expect([readings, health, messages[0]]).toEqual([
      [],
      ["error-code"],
      expect.stringContaining("soil gives only the error code -9991"),
    ]);
  });

  it.each([
    ["pms5003", pms(1, 8, 9), "424de400000173", "424de400010174"],
    ["sds011", sds(8, 9), "aab406010000000000000000000000ffff05ab", "aab406010100000000000000000000ffff06ab"],
  ])("sleeps between expensive reads: %s", async (instrument, frame, sleep, wake) => {
    const pair = await serialPair();
    let told = "";
    pair.onData((chunk) => {
      told += chunk.toString("hex");
    });
    keepWriting(pair, () => (told.endsWith(sleep) ? "" : frame));
    const { source, values } = await startSource({ type: "serial", path: pair.path, instrument, warmup: "50ms" }, [
      "pm2_5",
    ]);
    await until(() => told.endsWith(sleep));
    expect(values("pm2_5")).toEqual([]);
    source.request("pm2_5");
    await until(() => values("pm2_5").length > 0 && told.endsWith(sleep));
    expect([values("pm2_5"), told.includes(wake)]).toEqual([[8], true]);
  });
});
