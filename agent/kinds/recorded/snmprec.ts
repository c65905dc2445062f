import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import { badRecording, type Collector, excerpt, oidOf, type Tagged } from './recording.ts';
import { addressOf, endOfLine, NULL_VALUE, numberOf, octetsOf, trimBlanks, UINTEGER } from './values.ts';

// snmpsim's format: OID|TAG|VALUE, where the tag is decimal and may be followed by x (hexadecimal) or e (escaped), and
// by :MODULE for a value that one of its variation modules makes.

const { INTEGER, Counter, Gauge, TimeTicks, Counter64, IpAddress, noSuchObject, endOfMibView } = SNMP_TAG;
const NUMBERS: readonly number[] = [INTEGER, Counter, Gauge, TimeTicks, Counter64, UINTEGER];
const OCTETS: readonly number[] = [SNMP_TAG['OCTET STRING'], SNMP_TAG.Opaque, IpAddress];
const APPLICATION = 0x40;
const LAST_APPLICATION = 0x5e;

const ESCAPES = new Map(
  Object.entries({ '\\': '\\', "'": "'", '"': '"', a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
);

/** The modules whose settings include a value to start from. */
const WITH_VALUE = ['delay', 'error', 'notification', 'writecache', 'numeric'];

export function readSnmprec(text: string, collector: Collector): void {
  for (let at = 0, end; at < text.length; at = end + 1, collector.line++) {
    end = endOfLine(text, at);
    // snmpsim too drops the blanks that end a line.
    const line = trimBlanks(text.slice(at, end));
    if (line !== '' && !line.startsWith('#')) readLine(line, collector);
  }
}

function readLine(line: string, collector: Collector): void {
  const fields = /^([^|]+)\|([^|]+)\|/.exec(line);
  if (!fields) throw badRecording(`expected OID|TAG|VALUE, not ${excerpt(line)}`);
  const form = /^(\d{0,3})([xe]?)(?::([\w-]{1,40}))?$/.exec(fields[2].trim().toLowerCase());
  if (!form || !(form[1] || form[3])) throw badRecording(`${excerpt(fields[2])} is not a tag, such as 2, 4 or 4x`);
  const [tag, encoding, module] = [Number(form[1]), form[2], form.at(3)];
  const text = line.slice(fields[0].length);
  // These three say that the device had no such instance.
  if (tag >= noSuchObject && tag <= endOfMibView) return;
  const tagged = module === undefined ? valueOf(tag, encoding, text) : startingValue(tag, module, text);
  if (module !== undefined) {
    const outcome = tagged ? 'its starting value is served, and stays' : 'the line is left out';
    collector.warn(`the variation module "${module}" is not run; ${outcome}`);
  }
  if (tagged) collector.add(fields[1].trim(), tagged);
}

function valueOf(tag: number, encoding: string, written: string): Tagged {
  const text = encoding === 'e' ? unescape(written) : written;
  if (tag === SNMP_TAG.NULL) return NULL_VALUE;
  if (NUMBERS.includes(tag) || tag === SNMP_TAG['OBJECT IDENTIFIER']) {
    if (encoding === 'x') throw badRecording(`a value with the tag ${tag} cannot be written in hexadecimal`);
    return NUMBERS.includes(tag) ? numberOf(tag, text.trim()) : { tag, value: oidOf(text.trim()) };
  }
  const vendors = encoding === 'x' && tag > APPLICATION && tag <= LAST_APPLICATION;
  if (!OCTETS.includes(tag) && !vendors) throw badRecording(`SNMP has no type with the tag ${tag}`);
  if (encoding === 'x') return { tag, value: octetsOf(text, 'hex') };
  // Four characters are too few for dotted form, and are the octets themselves.
  return tag === IpAddress && text.length !== 4 ? addressOf(text.trim()) : { tag, value: octetsOf(text) };
}

function unescape(text: string): string {
  return text.replace(/\\(x[0-9a-fA-F]{2}|.?)/gs, (whole, code: string) => {
    const character = code.length === 3 ? String.fromCharCode(parseInt(code.slice(1), 16)) : ESCAPES.get(code);
    if (character === undefined) throw badRecording(`${whole} is not an escape; write a backslash as \\\\`);
    return character;
  });
}

function startingValue(tag: number, module: string, settings: string): Tagged | undefined {
  if (!WITH_VALUE.includes(module)) return undefined;
  const setting = (name: string): string | undefined => new RegExp(`(?:^|,)${name}=([^,]*)`).exec(settings)?.[1];
  if (module === 'numeric') {
    const start = (setting('initial') ?? setting('min') ?? '0').replace(/\.\d*$/, '');
    return valueOf(tag, '', start);
  }
  const [hex, plain] = [setting('hexvalue'), setting('value')];
  if (hex !== undefined) return valueOf(tag, 'x', hex);
  return plain === undefined ? undefined : valueOf(tag, '', plain);
}
