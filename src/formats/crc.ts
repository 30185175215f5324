/** CRC-16/ARC, which SDI-12 and DSMR both use: x¹⁶ + x¹⁵ + x² + 1, lowest bit first, from zero. */
export function crc16(text: string): number {
  let crc = 0;
  for (let at = 0; at < text.length; at++) {
    crc ^= text.charCodeAt(at);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}
