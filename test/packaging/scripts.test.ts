// The maintainer scripts, on a staged tree as dpkg would run them with --root. `npm run bench:pi` runs them for real.
import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { put } from "../../packaging/files.js";
import { stageService } from "../../packaging/system-files.js";
import { tempFolder } from "../support/command.js";
import { lacks } from "../support/needs.js";

const CONFIG = "etc/sentinode/config.yaml";
const DATA = "var/lib/sentinode/sentinode.db";
const OLD_UNIT = "etc/systemd/system/sentinode.service";
const WANTED = "etc/systemd/system/multi-user.target.wants/sentinode.service";

function system() {
  const root = tempFolder();
  const at = (path) => join(root, path);
  mkdirSync(at("etc"));
  stageService(root);
  const env = { ...process.env, DPKG_ROOT: root, DPKG_MAINTSCRIPT_PACKAGE: "sentinode" };
  return {
    at,
    enabledAs: () => (spawnSync("test", ["-L", at(WANTED)]).status === 0 ? readlinkSync(at(WANTED)) : undefined),
    kept: () => [CONFIG, DATA].map((path) => readFileSync(at(path), "utf8")),
    use() {
      put(at(CONFIG), "settings");
      put(at(DATA), "events");
    },
    run(script, ...args) {
      const { status, stdout, stderr } = spawnSync("fakeroot", [`packaging/debian/${script}`, ...args], {
        env,
        encoding: "utf8",
      });
      expect(status, stderr).toBe(0);
      return stdout;
    },
  };
}

/** What systemd/install.sh leaves. */
function scriptInstalled() {
  const made = system();
  const { at } = made;
  made.use();
  cpSync("systemd", at("opt/sentinode/current/systemd"), { recursive: true });
  cpSync("systemd/sentinode.service", at(OLD_UNIT));
  cpSync("systemd/sysusers.conf", at("etc/sysusers.d/sentinode.conf"));
  put(at("opt/sentinode/current/dist/sentinode.js"), "");
  for (const folder of ["usr/local/bin", join(WANTED, "..")]) mkdirSync(at(folder), { recursive: true });
  symlinkSync("../../../opt/sentinode/current/dist/sentinode.js", at("usr/local/bin/sentinode"));
  symlinkSync(`/${OLD_UNIT}`, at(WANTED));
  return made;
}

const isMissing =
  lacks("systemd-sysusers", "systemd") || lacks("deb-systemd-helper", "init-system-helpers") || lacks("fakeroot");

describe.skipIf(isMissing)("the package's scripts", () => {
  it("make the user, enable the unit and say what comes next", () => {
    const { at, run, enabledAs } = system();
    expect(run("postinst", "configure")).toContain("sentinode init --config /etc/sentinode/config.yaml");
    expect(readFileSync(at("etc/passwd"), "utf8")).toMatch(/^sentinode:.*:\/var\/lib\/sentinode:/m);
    expect(readFileSync(at("etc/group"), "utf8")).toMatch(/^gpio:/m);
    expect(enabledAs()).toMatch(/\/lib\/systemd\/system\/sentinode.service$/);
  });

  it("find the units and the udev rule in /usr/lib, with nothing in /lib", () => {
    const { at } = system();
    const files = [
      "systemd/system/sentinode.service",
      "systemd/system/sentinode-notify.service",
      "udev/rules.d/60-sentinode.rules",
    ];
    expect(files.filter((path) => !existsSync(at(`usr/lib/${path}`)))).toEqual([]);
    expect(existsSync(at("lib"))).toBe(false);
  });

  it("set nothing up when only Debian's Node.js has changed", () => {
    const { run, enabledAs } = system();
    expect([run("postinst", "triggered", "/usr/bin/node"), enabledAs()]).toEqual(["", undefined]);
  });

  it("leave a disabled service disabled in an upgrade", () => {
    const { at, run, enabledAs } = system();
    run("postinst", "configure");
    rmSync(at(WANTED));
    run("postinst", "configure", "0.1.0");
    expect(enabledAs()).toBeUndefined();
  });

  it("keep the configuration and the data through an upgrade, a removal and a purge", () => {
    const { run, use, kept, enabledAs } = system();
    run("postinst", "configure");
    use();
    for (const step of ["prerm upgrade", "postrm upgrade", "postinst configure", "prerm remove", "postrm remove"])
      run(...step.split(" "));
    expect(run("postrm", "purge")).toContain("data is kept");
    expect([kept(), enabledAs()]).toEqual([["settings", "events"], undefined]);
  });

  it("take over from the install script", () => {
    const { at, run, kept, enabledAs } = scriptInstalled();
    run("postinst", "configure");
    expect([OLD_UNIT, "usr/local/bin/sentinode", "etc/sysusers.d/sentinode.conf"].map(at).filter(existsSync)).toEqual(
      [],
    );
    expect(enabledAs()).toMatch(/\/lib\/systemd\/system\/sentinode.service$/);
    expect(kept()).toEqual(["settings", "events"]);
  });

  it("keep its unit if that was edited", () => {
    const { at, run, enabledAs } = scriptInstalled();
    appendFileSync(at(OLD_UNIT), "# mine\n");
    expect(run("postinst", "configure")).toContain("was edited, and stays in force");
    expect([existsSync(at(OLD_UNIT)), enabledAs()]).toEqual([true, `/${OLD_UNIT}`]);
  });

  it("keep its service off if that was disabled, then and at the next upgrade", () => {
    const { at, run, enabledAs } = scriptInstalled();
    rmSync(at(WANTED));
    run("postinst", "configure");
    run("postinst", "configure", "0.1.0");
    expect(enabledAs()).toBeUndefined();
  });

  it("leave another command in /usr/local alone, and warn of it", () => {
    const { at, run } = system();
    put(at("usr/local/bin/sentinode"), "");
    expect(run("postinst", "configure")).toContain("hides this package's command");
    expect(existsSync(at("usr/local/bin/sentinode"))).toBe(true);
  });
});

it("refuses the install script where the package is installed", () => {
  const root = tempFolder();
  put(join(root, "usr/lib/sentinode/node"), "");
  expect(
    spawnSync("sh", ["systemd/install.sh"], { env: { ...process.env, DESTDIR: root }, encoding: "utf8" }),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apt remove sentinode"),
  });
});
