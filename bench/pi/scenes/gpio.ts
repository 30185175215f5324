/** The kernel's GPIO chip, from inside the unit. QEMU wires its power button to line 3. */
import { check, checkEqual } from "../../checks.js";
import { CONFIG, eventually, type Gateway, LIMIT_CONFIG, nextEvent, writeConfig } from "../gateway.js";

export async function gpio(gateway: Gateway): Promise<void> {
  const { machine } = gateway;
  machine.silence();
  const chips = await machine.run("gpiodetect");
  check("the kernel has a GPIO chip", chips.includes("pl061"), chips);
  await writeConfig(machine, {
    ...LIMIT_CONFIG,
    sources: {
      pins: {
        type: "gpio",
        interval: "1s",
        lines: { idle: { line: 0 }, button: { line: 3, mode: "count", debounce: "1ms" } },
      },
    },
    watches: { pressed: { type: "limit", channel: "button", above: 0.5, hysteresis: 0 } },
  });
  await machine.run("systemctl restart sentinode");
  const readings = await eventually("a stored reading", () =>
    machine.run(`sentinode export --config ${CONFIG} --channel idle --json 2>/dev/null | tail -1 || true`),
  );
  checkEqual("the unit reads an idle line as low", JSON.parse(readings).value, 0);
  const pressed = nextEvent(gateway, "the button", ({ watch }) => watch === "pressed");
  await machine.pressButton();
  const { kind, summary } = await pressed;
  check("an edge on it reaches a subscriber", kind === "above", summary);
}
