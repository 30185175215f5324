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
