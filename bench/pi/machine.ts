/** A gateway with a disk of its own, a USB serial adapter that is fed from here, and a wire to one broker. */
import { type ChildProcess, execFileSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { until } from "../../test/support/until.js";
import { GuestAgent, type Outcome } from "./guest-agent.js";
import { BOARDS, type Image, startQemu } from "./qemu.js";

/** An address inside QEMU. It leads to the broker on this machine's loopback, and QEMU drops all other traffic. */
const BROKER = "10.0.2.100:1883";
export const BROKER_URL = `mqtt://${BROKER}`;
export const PORT = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_board-if00-port0";

export interface Setting {
  image: Image;
  /** Seen read-only as /share. */
  share: string;
  /** For the disk and the logs. */
  folder: string;
  brokerPort: number;
}

export class Machine {
  readonly #setting: Setting;
  readonly #disk: string;
  readonly #sockets = mkdtempSync(join(tmpdir(), "sentinode-pi-"));
  #qemu: ChildProcess | undefined;
  #agent: GuestAgent | undefined;
  #port: Socket | undefined;
  #feeding: NodeJS.Timeout | undefined;

  constructor(setting: Setting) {
    this.#setting = setting;
    this.#disk = join(setting.folder, "disk");
  }

  /** Starts again from Debian as it comes. */
  async reflash(): Promise<void> {
    await this.cutPower();
    execFileSync("cp", ["--sparse=always", join(this.#setting.image.folder, "disk"), this.#disk]);
    await this.boot();
    await this.run("systemctl is-system-running --wait");
    await this.mountShare();
  }

  async mountShare(): Promise<void> {
    await this.run("mountpoint --quiet /share || mount -t 9p -o trans=virtio,ro,msize=512000 share /share");
  }

  async boot(): Promise<void> {
    const { image, share, folder, brokerPort } = this.#setting;
    const [agent, port] = ["agent", "port"].map((name) => join(this.#sockets, name));
    for (const socket of [agent, port]) rmSync(socket, { force: true });
    const { bus } = BOARDS[image.architecture];
    const wire = `guestfwd=tcp:${BROKER}-cmd:socat -lf /dev/null STDIO TCP:127.0.0.1:${brokerPort}`;
    this.#qemu = startQemu(image, this.#disk, join(folder, "console.log"), [
      ...["-netdev", `user,id=wire,restrict=on,ipv6=off,${wire}`, "-device", `virtio-net-${bus},netdev=wire`],
      ...["-fsdev", `local,id=share,path=${share},security_model=none,readonly=on`],
      ...["-device", `virtio-9p-${bus},fsdev=share,mount_tag=share`],
      ...["-chardev", `socket,id=agent,path=${agent},server=on,wait=off`, "-device", `virtio-serial-${bus}`],
      ...["-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0"],
      ...["-chardev", `socket,id=port,path=${port},server=on,wait=off`, "-device", "qemu-xhci"],
      ...["-device", "usb-serial,chardev=port,serial=board"],
      ...["-monitor", `unix:${join(this.#sockets, "monitor")},server=on,wait=off`],
    ]);
    await until(() => existsSync(agent) && existsSync(port));
    this.#agent = new GuestAgent(agent);
    this.plugIn();
    await this.run("true");
  }

  /** Whatever the kernel has not yet handed to the disk is lost. */
  async cutPower(): Promise<void> {
    const qemu = this.#qemu;
    if (qemu?.kill("SIGKILL")) await once(qemu, "exit");
    this.unplug();
  }

  /** A pulse on GPIO line 3. No driver has claimed it, so nothing shuts down. */
  async pressButton(): Promise<void> {
    await once(connect(join(this.#sockets, "monitor")).end("system_powerdown\n").resume(), "close");
  }

  plugIn(): void {
    this.#port = connect(join(this.#sockets, "port")).on("error", () => {});
  }

  unplug(): void {
    this.#port?.destroy();
  }

  /** From now on the board prints such a line at this interval, whenever it is plugged in. */
  feed(intervalMs: number, line: () => string): void {
    clearInterval(this.#feeding);
    this.#feeding = setInterval(() => {
      if (this.#port?.writable && this.#port.writableLength === 0) this.#port.write(`${line()}\n`);
    }, intervalMs);
  }

  silence(): void {
    clearInterval(this.#feeding);
  }

  /** Runs a bash script as root. */
  async attempt(script: string): Promise<Outcome> {
    const outcome = await (this.#agent as GuestAgent).run(`export PATH=/usr/local/bin:/usr/sbin:/usr/bin\n${script}`);
    const shown = (outcome.stdout + outcome.stderr).slice(0, 6000);
    appendFileSync(join(this.#setting.folder, "commands.log"), `# ${script}\n${shown}[${outcome.status}]\n`);
    return outcome;
  }

  /** Returns its output, and throws if it fails. */
  async run(script: string): Promise<string> {
    const { status, stdout, stderr } = await this.attempt(script);
    if (status !== 0) throw new Error(`status ${status} from: ${script}\n${stdout}${stderr}`);
    return stdout.trim();
  }

  async close(): Promise<void> {
    this.silence();
    await this.cutPower();
    for (const path of [this.#sockets, this.#disk]) rmSync(path, { recursive: true, force: true });
  }
}
