import { isIPv6 } from 'node:net';
import { formatAddress, parseAddress } from '../../../codec/ntcip/address.ts';
import type { DeviceSettings } from '../model.ts';
import { badDevice } from '../settings.ts';
import { bare, filled, whole } from './cells.ts';
import type { Fields } from './fields.ts';

export type DropLink = 'pmpp+tcp' | 'pmpp+udp' | 'none';

const MAX_LENGTH = 1000;
const PROTOCOLS = ['auto', 'snmp', 'stmp', 'sfmp'] as const;
const CARRIERS = ['udp', 'tcp'] as const;
/** Words that say nothing of the link, such as those of "NTCIP 1202 over UDP/IP". */
const FILLER = /^(ntcip|ip|over|via|ethernet|v?\d+[a-z]?)$/;
const PLACEHOLDER = /^(tb[ad]|none|null|na|unknown|dhcp|-+|0\.0\.0\.0|x+(\.x+){3})$/i;

interface LinkContext {
  readonly dropLink?: DropLink;
  readonly onDoubt: (doubt: string) => void;
}

/** Puts together what the columns address, port, drop, protocol and transport say. */
export function linkOf(
  fields: Fields,
  { dropLink, onDoubt }: LinkContext,
): Pick<DeviceSettings, 'address' | 'protocol'> {
  const [, written, typed, options = ''] =
    /^(?:([\w+-]+):\/\/)?([^?]*)(?:\?(.*))?$/s.exec(bare(fields.address ?? '')) ?? [];
  if (typed.length > MAX_LENGTH) throw badDevice(`an address has at most ${MAX_LENGTH} characters`);
  const words = [...wordsOf(fields, 'protocol'), ...wordsOf(fields, 'transport')];
  const { port, carrier: portCarrier } = portOf(fields);
  const carrier = oneOf([...words, portCarrier], CARRIERS);
  let scheme: string | undefined = written?.toLowerCase();
  // A spreadsheet makes a link of an address, and many lists give that of the device's web page.
  const web = /^https?$/.test(scheme ?? '') && !/:\d+(\/|$)/.test(typed);
  if (web) scheme = undefined;
  if (!scheme && /^[\\/.]*com\d+[:/]?$/i.test(typed)) scheme = 'serial';
  let target = scheme === 'serial' ? typed : endpointOf(web ? typed.split('/')[0] : typed, onDoubt);
  if (port !== undefined) {
    const own = /:(\d+)\/?$/.exec(target)?.[1];
    if (own === undefined) target = `${target.replace(/\/$/, '')}:${port}`;
    else if (Number(own) !== port) throw badDevice(`the address has port ${own}, and the port column has ${port}`);
  }
  // Central systems give 0 for a device that has no drop.
  let drop = whole(fields, 'drop') || undefined;
  const pmpp = words.includes('pmpp');
  const plainly = scheme === undefined ? !pmpp : scheme === 'udp' || scheme === 'tcp';
  if (plainly && dropLink === 'none') drop = undefined;
  const line = dropLink === 'none' ? undefined : dropLink;
  if (scheme === undefined && (pmpp || (line && drop))) scheme = carrier ? `pmpp+${carrier}` : (line ?? 'pmpp+tcp');
  scheme ??= carrier ?? 'udp';
  if ((carrier && !scheme.endsWith(carrier)) || (pmpp && !/^(pmpp|serial)/.test(scheme))) {
    throw badDevice(`the address is for ${scheme}, and another column says ${pmpp ? 'pmpp' : carrier}`);
  }
  if (drop && (scheme === 'udp' || scheme === 'tcp')) throw needsLine(drop, written !== undefined && !web);
  const ownDrop = Number(/(?:^|[&,])drop=(\d+)/i.exec(options)?.[1] ?? drop);
  if (drop && ownDrop !== drop) throw badDevice(`the address has drop ${ownDrop}, and the drop column has ${drop}`);
  const query = [options, drop && !/drop=/i.test(options) ? `drop=${drop}` : ''].filter(Boolean).join('&');
  if (scheme.startsWith('pmpp') && query === '') throw badDevice('a device on a PMPP line needs a drop');
  // Where the scheme is the usual one, a complaint quotes no more than was typed.
  const text = `${scheme === 'udp' && !written ? '' : `${scheme}://`}${target}${query && `?${query}`}`;
  return { address: formatAddress(parseAddress(text)), protocol: oneOf(words, PROTOCOLS) };
}

function needsLine(drop: number, schemeWritten: boolean): Error {
  const how = schemeWritten
    ? 'start its address with pmpp+tcp:// or pmpp+udp://'
    : 'give --drop-link pmpp+tcp or pmpp+udp for the file';
  return badDevice(`drop ${drop} needs a PMPP link: ${how}, or --drop-link none to ignore drops`);
}

function wordsOf(fields: Fields, field: 'protocol' | 'transport'): string[] {
  const text = filled(fields, field) ?? '';
  const words: string[] =
    text
      .toLowerCase()
      .replace(/(tcp|udp)ip|(ntcip|snmp)(?=v?\d)/g, '$1$2 ')
      .match(/[\p{L}\d]+/gu) ?? [];
  const known: readonly string[] = [...PROTOCOLS, ...CARRIERS, 'pmpp'];
  // SNMP's version has a column of its own, and must not be lost here.
  const versioned = words.includes('snmp') && words.some((word) => /^v?[23]c?$/.test(word));
  if (versioned) throw badDevice(`${field} is "${text}"; put the version in a column "SNMP version"`);
  if (words.every((word) => known.includes(word) || FILLER.test(word))) return words;
  throw badDevice(`${field} must be one of ${known.join(', ')}, not "${text}"`);
}

function oneOf<T extends string>(words: readonly (string | undefined)[], choices: readonly T[]): T | undefined {
  const found = choices.filter((each) => words.includes(each));
  if (found.length > 1) throw badDevice(`the row names both ${found.join(' and ')}`);
  return found[0];
}

/** `161`, `UDP 161`, `161/udp`, or `24,001` from a cell that is formatted as a number. */
function portOf(fields: Fields): { port?: number; carrier?: string } {
  const text = filled(fields, 'port')?.slice(0, 80);
  if (text === undefined) return {};
  const carrier = /udp|tcp/i.exec(text)?.[0].toLowerCase();
  const digits = text.replace(/[ (/]*(udp|tcp)[ )/:]*/i, '').replace(/^(\d{1,2})[,.\s'’](\d{3})(\.00?|,00?)?$/, '$1$2');
  return { port: whole({ port: digits }, 'port'), carrier };
}

/** A host and perhaps a port, as people type them and spreadsheets change them. What it cannot mend, it leaves. */
function endpointOf(typed: string, onDoubt: LinkContext['onDoubt']): string {
  const text = typed.normalize('NFKC').trim();
  if (PLACEHOLDER.test(text)) onDoubt(`"${text}" is taken for its address`);
  if (isIPv6(text)) return `[${text}]`;
  const tight = text
    .replace(/\s+/g, ' ')
    .replace(/,? \(?port:? ?(\d+)\)?$/i, ':$1')
    .replace(/ ?([.,:/]) ?/g, '$1');
  // Leading zeros are padding, as on a controller's front panel, and not octal. A prefix length is not a port.
  const [, host, port = ''] =
    /^(\d{1,3}(?:(?:\.\d{1,3}){3}|(?:,\d{1,3}){3}))(?:\/(?:[12]?\d|3[0-2]))?(:\d+)?[.,;]?$/.exec(tight) ?? [];
  if (host) return host.split(/[.,]/).map(Number).join('.') + port;
  if (!/^\d+([.,]\d+)?(e\+\d+)?$/i.test(tight) || /^\d+e/i.test(tight))
    return /^[\w.-]+:\d+$/.test(tight) ? tight : text;
  // Where a point groups thousands, 10.100.200.101 becomes 10100200101. That is too long to be a 32-bit address.
  const groups = /^(\d{2,3})(\d{3})(\d{3})(\d{3})$/.exec(tight)?.slice(1).map(Number);
  if (!groups?.every((group) => group <= 255)) {
    throw badDevice(`the address is the number ${text}; format the column as text, and type it again`);
  }
  onDoubt(`the address is the number ${text}, and is taken for ${groups.join('.')}`);
  return groups.join('.');
}
