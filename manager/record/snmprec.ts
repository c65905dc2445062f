import { SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';

/** The tags that snmpsim knows. It writes each as its BER octet, in decimal. */
const TAGS: readonly number[] = Object.values(SNMP_TAG);
/** snmpsim strips the spaces at the ends of a line, and some readers split it at every bar. */
const PLAIN_TEXT = /^(?! )[ -{}~]*(?<! )$/;

export const RECORDING_FILE = {
  name: 'a recording',
  mark: /^(?:[^\S\r\n]*(?:#[^\r\n]*)?(?:\r\n|\n|\r(?!\n)))*\.?\d+(?:\.\d+)+\|\d+[^|\r\n]*\|/,
};

export function fitsSnmprec({ tag }: Varbind): boolean {
  return TAGS.includes(tag);
}

/** The bindings must be in the order of their OIDs, as snmpsim searches the file. */
export function formatSnmprec(bindings: readonly Varbind[], comments: readonly string[] = []): string {
  const lines = [...comments.map((text) => `# ${text.replace(/[^ -~]/g, '?')}`), ...bindings.map(lineOf)];
  return lines.map((line) => `${line}\n`).join('');
}

function lineOf({ oid, tag, value }: Varbind): string {
  if (!(value instanceof Uint8Array)) return `${oid}|${tag}|${value ?? ''}`;
  if (tag === SNMP_TAG.IpAddress && value.length === 4) return `${oid}|${tag}|${value.join('.')}`;
  const octets = Buffer.from(value);
  const text = octets.toString('latin1');
  const plain = tag === SNMP_TAG['OCTET STRING'] && PLAIN_TEXT.test(text);
  return plain ? `${oid}|${tag}|${text}` : `${oid}|${tag}x|${octets.toString('hex')}`;
}
