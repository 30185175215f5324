// Instruments' frames, built here by their data sheets' rules and without the product's code.
const sum = (bytes) => [...bytes].reduce((total, byte) => total + byte, 0);
const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, "0");

function crc(text) {
  let value = 0;
  for (const byte of Buffer.from(text)) {
    for (let bit = 0; bit < 8; bit++) value = (value >> 1) ^ ((value ^ (byte >> bit)) & 1 ? 0xa001 : 0);
  }
  return value;
}

export const nmea = (body) =>
  `$${body}*${hex(
    [...Buffer.from(body)].reduce((a, b) => a ^ b),
    2,
  )}\r\n`;

export const sdi12 = (body) =>
  `${body}${String.fromCharCode(...[12, 6, 0].map((by) => 64 + ((crc(body) >> by) & 63)))}\r\n`;

export function telegram(...lines) {
  const body = ["/XXX5\\METER", "", ...lines, "!"].join("\r\n");
  return `${body}${hex(crc(body), 4)}\r\n`;
}

export function veBlock(fields) {
  const body = `${Object.entries(fields)
    .map(([label, value]) => `\r\n${label}\t${value}`)
    .join("")}\r\nChecksum\t`;
  return Buffer.concat([Buffer.from(body), Buffer.of(-sum(Buffer.from(body)) & 255)]);
}

export function pms(pm1, pm25, pm10) {
  const frame = Buffer.alloc(32);
  for (const [index, word] of [0x424d, 28, 901, 902, 903, pm1, pm25, pm10].entries())
    frame.writeUInt16BE(word, 2 * index);
  frame.writeUInt16BE(sum(frame), 30);
  return frame;
}

export function sds(pm25, pm10) {
  const data = [...[pm25, pm10].flatMap((value) => [(value * 10) & 255, (value * 10) >> 8]), 0xa1, 0x60];
  return Buffer.of(0xaa, 0xc0, ...data, sum(data), 0xab);
}

export function mhz(ppm) {
  const data = [0x86, ppm >> 8, ppm & 255, 61, 0, 0, 0];
  return Buffer.of(0xff, ...data, -sum(data));
}

/** In the standard mode, whose cells are between tabs. */
export const ticGroup = (cells) => `\n${cells}\t${String.fromCharCode(32 + (sum(Buffer.from(`${cells}\t`)) % 64))}\r`;
