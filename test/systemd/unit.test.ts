import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { tempFolder } from "../support/command.js";
import { lacks } from "../support/needs.js";

const UNIT = "systemd/sentinode.service";
const run = (program, args, env = {}) =>
  spawnSync(program, args, { encoding: "utf8", env: { ...process.env, ...env } });

describe.skipIf(lacks("systemd-analyze", "systemd"))("the unit", () => {
  it("passes systemd's verification", () => {
    expect(run("systemd-analyze", ["verify", "--man=no", UNIT])).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining("sentinode"),
    });
  });

  it("has an exposure of 2.5 or less, with serial and GPIO devices left open", () => {
    const { stdout } = run("systemd-analyze", ["security", "--offline=true", UNIT]);
    expect(Number(/exposure level for \S+ (\d+\.\d)/.exec(stdout)[1])).toBeLessThanOrEqual(2.5);
    expect(stdout).toMatch(/PrivateDevices=.*has access to hardware/);
    for (const device of ["ttyUSB", "ttyACM", "ttyAMA", "gpiochip"]) expect(stdout).toContain(`char-${device}:rw`);
  });
});

it.skipIf(process.platform !== "linux")(
  "installs, upgrades, and keeps the old release if the configuration is refused",
  () => {
    const root = tempFolder();
    const install = (script = "systemd/install.sh") => run("sh", [script], { DESTDIR: root });
    const [home, config] = [join(root, "opt/sentinode"), join(root, "etc/sentinode/config.yaml")];
    const current = () => readlinkSync(join(home, "current"));
    expect(install()).toMatchObject({ status: 0, stdout: expect.stringContaining("Write") });
    const first = current();

    writeFileSync(config, "gateway: pump-7\n");
    expect(install().status).toBe(0);
    expect(readlinkSync(join(home, "previous"))).toBe(first);
    expect(install(join(home, "previous/systemd/install.sh")).status).toBe(0);
    expect(run(join(root, "usr/local/bin/sentinode"), ["check", "--config", config]).stdout).toContain("pump-7");

    const last = current();
    writeFileSync(config, "gatewya: pump-7\n");
    expect(install()).toMatchObject({ status: 2, stderr: expect.stringContaining("did you mean gateway") });
    expect([current(), readFileSync(config, "utf8")]).toEqual([last, "gatewya: pump-7\n"]);
    expect(readdirSync(home).filter((name) => name.startsWith("release-"))).toHaveLength(2);
  },
);
