const TABLE = Uint16Array.from({ length: 256 }, (_, octet) => {
  let register = octet;
  for (let bit = 0; bit < 8; bit++) register = register & 1 ? (register >>> 1) ^ 0x8408 : register >>> 1;
  return register;
});

/** The HDLC frame check sequence, also called CRC-16/X-25. Its low octet is sent first. */
export function frameCheck(bytes: Uint8Array): number {
  let register = 0xffff;
  for (let i = 0; i < bytes.length; i++) register = (register >>> 8) ^ TABLE[(register ^ bytes[i]) & 0xff];
  return register ^ 0xffff;
}
