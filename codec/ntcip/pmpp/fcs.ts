/** The HDLC frame check sequence, also called CRC-16/X-25. Its low octet is sent first. */
export function frameCheck(bytes: Uint8Array): number {
  let register = 0xffff;
  for (let i = 0; i < bytes.length; i++) {
    // Eight steps of the division by x^16 + x^12 + x^5 + 1 at once, which needs no table.
    const low = (register ^ bytes[i]) & 0xff;
    const quotient = (low ^ (low << 4)) & 0xff;
    register = (register >>> 8) ^ (quotient << 8) ^ (quotient << 3) ^ (quotient >>> 4);
  }
  return register ^ 0xffff;
}
