import { MINUTE } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { listNames } from "../../model/text.js";
import { PolledSource } from "../polled-source.js";
import type { SourceHost } from "../source.js";
import { type Block, decode, planBlocks } from "./blocks.js";
import { type Bus, READ_METHODS, RtuBus, TcpBus } from "./buses.js";
import type { ModbusOptions, Register } from "./options.js";

/** One lost frame is everyday life on a long cable. */
const MISSES_BEFORE_FAULT = 2;
/** The exceptions by which a gateway says that the unit behind it is silent. */
const GATEWAY_CODES = [10, 11];

/** Registers of one or several Modbus devices, one request at a time. */
export class ModbusSource extends PolledSource {
  readonly #options: ModbusOptions;
  readonly #bus: Bus;
  /** A silent unit is tried less and less often, so that its time-outs do not slow the others. */
  readonly #silent = new Map<number, { misses: number; retryAt: number }>();
  readonly #codesTold = new Set<string>();

  constructor(options: ModbusOptions, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
    this.#bus = options.host ? new TcpBus(options, host) : new RtuBus(options, host, () => this.pollSoon());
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
    for (const block of planBlocks(polled, this.#options.unitId)) {
      if (!(await this.#read(block, fields))) break;
    }
    this.deliver(fields);
  }

  protected async fetch(field: string): Promise<Value> {
    const fields = new Map<string, Value>();
    await this.#read(planBlocks([[field, this.#options.registers[field]]], this.#options.unitId)[0], fields);
    return fields.get(field) ?? null;
  }

  /** Returns false if the bus itself is down. */
  async #read(block: Block, fields: Map<string, Value>): Promise<boolean> {
    const { unitId, table, address, length } = block;
    if (performance.now() < (this.#silent.get(unitId)?.retryAt ?? 0)) return true;
    const client = this.stopped ? undefined : await this.#bus.client();
    if (!client) return false;
    client.setID(unitId);
    client.setTimeout(this.#options.timeout);
    const part = `unit ${unitId}, ${table} ${address}`;
    try {
      const { data } = await client[READ_METHODS[table]](address, length);
      for (const [name, register] of block.fields) {
        const { value, isCode } = decode(register, block, data);
        fields.set(name, value);
        if (isCode) this.#sawCode(name, register, value);
      }
      this.#silent.delete(unitId);
      for (const mended of [undefined, `unit ${unitId}`, part]) this.host.recovered(mended);
    } catch (error) {
      const { modbusCode, message } = error as { modbusCode?: number; message: string };
      if (modbusCode === undefined || GATEWAY_CODES.includes(modbusCode)) await this.#missed(unitId, message);
      else {
        const names = listNames(block.fields.map(([name]) => name));
        const advice = "check `table` and `address`, which counts from 0";
        this.host.fault("refused", `unit ${unitId} refuses to give ${names} (${message}); ${advice}`, part);
      }
    }
    return true;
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

  async #missed(unitId: number, cause: string): Promise<void> {
    await this.#bus.afterFailure();
    // If the bus is gone, that is the fault, and the unit is not to blame.
    if (this.stopped || !(await this.#bus.client())) return;
    this.host.skipped(/CRC/.test(cause) ? "bad checksum" : "no answer");
    const misses = (this.#silent.get(unitId)?.misses ?? 0) + 1;
    const pause = misses < MISSES_BEFORE_FAULT ? 0 : Math.min(this.#options.timeout * 2 ** misses, MINUTE);
    this.#silent.set(unitId, { misses, retryAt: performance.now() + pause });
    if (misses < MISSES_BEFORE_FAULT) return;
    const advice = this.#options.host ? "check `unitId`" : "check `unitId`, `baud`, `parity` and the wires";
    this.host.fault("no-answer", `unit ${unitId} does not answer (${cause}); ${advice}`, `unit ${unitId}`);
  }
}
