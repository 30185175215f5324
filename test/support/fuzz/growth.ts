// What a reader that lives for a year keeps of input that never repeats.
import fc from "fast-check";
import { ANY_DIALECT } from "../../../src/formats/dialect.js";
import { StreamReader } from "../../../src/formats/stream.js";
import { MessageReader } from "../../../src/sources/mqtt/messages.js";
import { PacketTap } from "../../../src/sources/mqtt/tap.js";
import { heldBytes } from "../heap.js";
import { damagedLine, damagedMessage } from "./lines.js";
import { damagedPackets } from "./network.js";

const ignore = () => {};
const host = { reading: ignore, skipped: ignore, notice: ignore };
const stranger = (n) => Buffer.from(n % 2 ? `node${n} k${n}=1 t=2.5\r\n` : `{"id":${n},"k${n}":1,"ts":${1.8e9 + n}}\n`);

/** Bytes kept for each round, once a first lot of as many rounds has filled the readers' bounded tables. */
export function growthPerRound(rounds, seed) {
  const samples = fc.sample(fc.tuple(damagedLine, damagedMessage, damagedPackets), { numRuns: 300, seed });
  const [ports, tap] = [[0, 1].map(() => new StreamReader(ANY_DIALECT, host)), new PacketTap(ignore, ignore)];
  const broker = new MessageReader(["in/+"], ANY_DIALECT, host);
  const feed = (from) => {
    for (let n = from; n < from + rounds; n++) {
      const [line, message, packets] = samples[n % samples.length];
      ports[0].push(line);
      ports[1].push(stranger(n));
      broker.read("in/one", stranger(n));
      broker.read(`in/${n}`, message);
      tap.take(packets);
    }
    return heldBytes();
  };
  const before = feed(0);
  return (feed(rounds) - before) / rounds;
}
