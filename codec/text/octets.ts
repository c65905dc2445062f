const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function toOctets(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Text from a device: UTF-8 where it is valid, otherwise one character for each octet. */
export function fromOctets(octets: Uint8Array): string {
  try {
    return decoder.decode(octets);
  } catch {
    return Array.from(octets, (octet) => String.fromCharCode(octet)).join('');
  }
}

export function sameOctets(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
