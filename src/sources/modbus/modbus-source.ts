import { setTimeout as sleep } from "node:timers/promises";
import type { Value } from "../../model/reading.js";
import { listNames } from "../../model/text.js";
import { PolledSource } from "../polled-source.js";
import type { SourceHost } from "../source.js";
import { type Block, decode, planBlocks } from "./blocks.js";
import { type Bus, READ_METHODS, SerialBus, TcpBus } from "./buses.js";
import type { ModbusOptions, Register } from "./options.js";
import { nameOf, Pacing } from "./pacing.js";

/** The exceptions for a wrong function, address or length. */
const REQUEST_CODES = [1, 2, 3];
/** The exceptions that mean "ask again later". */
const BUSY_CODES = [5, 6];
/** The exceptions by which a gateway says that the unit behind it is silent. */
const GATEWAY_CODES = [10, 11];
const ADDRESS_ADVICE = "check `table` and `address`, which counts from 0";

const fieldsOf = ({ fields }: Block): string => listNames(fields.map(([name]) => name));

/** Registers of one or several Modbus devices, one request at a time. */
export class ModbusSource extends PolledSource {
  readonly #options: ModbusOptions;
  readonly #bus: Bus;
  readonly #pacing: Pacing;
  readonly #codesTold = new Set<string>();

  constructor(options: ModbusOptions, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
    this.#pacing = new Pacing(options);
    this.#bus = options.host ? new TcpBus(options, host) : new SerialBus(options, host, () => this.pollSoon());
  }

  override start(): void {
    this.#bus.start();
    super.start();
  }

  override async stop(): Promise<void> {
    await super.stop();
    await this.#bus.stop();
  }

  protected has(field: string): boolean {
    return Object.hasOwn(this.#options.registers, field);
  }

  protected async poll(): Promise<void> {
    const polled = Object.entries(this.#options.registers).filter(([name]) => !this.onDemand.has(name));
    const fields = new Map<string, Value>();
    const silentUnits = new Set<number>();
    for (const block of this.#pacing.inOrder(planBlocks(polled, this.#options.unitId))) {
      if (silentUnits.has(block.unitId)) continue;
      const outcome = await this.#read(block, fields);
      if (outcome === "bus down") break;
      if (outcome === "missed") silentUnits.add(block.unitId);
    }
    this.deliver(fields);
  }

  protected async fetch(field: string): Promise<Value> {
    const fields = new Map<string, Value>();
    await this.#read(planBlocks([[field, this.#options.registers[field]]], this.#options.unitId)[0], fields);
    return fields.get(field) ?? null;
  }

  async #read(block: Block, fields: Map<string, Value>): Promise<"done" | "missed" | "bus down"> {
    const { unitId, table, address, length } = block;
    const pauseMs = this.#pacing.begin(block, performance.now());
    if (pauseMs === undefined) return "done";
    if (pauseMs > 0) await sleep(Math.ceil(pauseMs), undefined, { ref: false });
    const client = this.stopped ? undefined : await this.#bus.client();
    if (!client) return "bus down";
    client.setID(unitId);
    client.setTimeout(this.#options.timeout);
    try {
      const { data } = await client[READ_METHODS[table]](address, length);
      for (const [name, register] of block.fields) {
        const { value, isCode } = decode(register, block, data);
        fields.set(name, value);
        if (isCode) this.#sawCode(name, register, value);
      }
      this.#pacing.answered(block, performance.now());
      this.host.recovered(nameOf(block));
    } catch (error) {
      const { modbusCode, message } = error as { modbusCode?: number; message: string };
      if (modbusCode === undefined || GATEWAY_CODES.includes(modbusCode)) {
        await this.#missed(block, message);
        return "missed";
      }
      this.#refused(block, modbusCode, message);
    }
    for (const mended of [undefined, `unit ${unitId}`]) this.host.recovered(mended);
    return "done";
  }

  #sawCode(name: string, { notImplemented }: Register, value: number | null): void {
    if (value === null) this.host.skipped("not implemented");
    if (notImplemented !== undefined || this.#codesTold.has(name)) return;
    this.#codesTold.add(name);
    const news =
      value === null
        ? `${name} holds SunSpec's code for no value, and is skipped; \`notImplemented: false\` reads it as a number`
        : `${name} reads ${value}, which many devices give for no value; \`notImplemented: true\` skips it`;
    this.host.notice("no-value-code", news);
  }

  #refused(block: Block, code: number, cause: string): void {
    const [unit, names] = [`unit ${block.unitId}`, fieldsOf(block)];
    if (BUSY_CODES.includes(code)) {
      this.host.skipped("busy");
      if (!this.#pacing.busy(block, performance.now())) return;
      const advice = "set `pause`, raise `interval`, or stop another master that asks it";
      this.host.fault("busy", `${unit} is too busy to give ${names}; ${advice}`, nameOf(block));
      return;
    }
    this.#pacing.answered(block, performance.now());
    const advice = REQUEST_CODES.includes(code) ? ADDRESS_ADVICE : "check the device itself";
    this.host.fault("refused", `${unit} refuses to give ${names} (${cause}); ${advice}`, nameOf(block));
  }

  async #missed(block: Block, cause: string): Promise<void> {
    await this.#bus.afterFailure();
    // If the bus is gone, that is the fault, and the unit is not to blame.
    if (this.stopped || !(await this.#bus.client())) return;
    const wasGarbled = /CRC/.test(cause);
    this.host.skipped(wasGarbled ? "bad checksum" : "no answer");
    const [unit, blamed] = [`unit ${block.unitId}`, this.#pacing.missed(block, performance.now(), wasGarbled)];
    if (blamed === "unit") {
      const advice = this.#options.host ? "`timeout` and `rtuOverTcp`" : "`timeout`, `baud`, `parity` and the wires";
      this.host.fault("no-answer", `${unit} does not answer (${cause}); check \`unitId\`, ${advice}`, unit);
    } else if (blamed === "block") {
      const advice = `raise \`pause\` or \`timeout\`, or ${ADDRESS_ADVICE}`;
      this.host.fault(
        "no-answer",
        `${unit} answers, but not for ${fieldsOf(block)} (${cause}); ${advice}`,
        nameOf(block),
      );
    }
  }
}
