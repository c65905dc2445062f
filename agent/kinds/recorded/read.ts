import { gunzipSync } from 'node:zlib';
import { InputError, locate, messageOf } from '../../../codec/errors.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { fileError, MAX_FILE_BYTES, readUserFile } from '../../../host/files.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import { badRecording, type Collector, oidOf, Recording, type Sample, type Tagged } from './recording.ts';
import { readSnmprec } from './snmprec.ts';
import { readWalk } from './walk.ts';

const MAX_SAMPLES = 1_000_000;
const MAX_WARNINGS = 20;

/** The first line that looks like either format decides, whatever the file is called. */
const FIRST_VALUE = /^[ \t]*(?:\.?[0-2]|iso)\.[\d.]+[ \t]*([|=])/m;
const NAMED_VALUE = /^[\w-]+::\w/m;

/** Reads a .snmprec file or the output of `snmpwalk -On`, either of which may be gzipped. */
export function readRecording(file: string, catalog: Catalog, warn: (message: string) => void): Recording {
  const collector = new Samples();
  try {
    const text = textOf(readUserFile(file));
    const format = FIRST_VALUE.exec(text)?.[1];
    if (format === undefined) {
      const named = NAMED_VALUE.test(text);
      throw badRecording(named ? 'its objects have names; walk with -On' : 'it holds no .snmprec or snmpwalk -On line');
    }
    collector.line = 1;
    if (format === '|') readSnmprec(text, collector);
    else readWalk(text, collector, (oid) => catalog.identify(oid).object);
  } catch (error) {
    if (!(error instanceof InputError) || collector.line === 0) throw fileError(file, error);
    throw new InputError(error.code, error.reason, { file, line: collector.line });
  }
  const recording = new Recording(collector.samples, (earlier, later) => {
    if (earlier.tag === later.tag && sameValue(earlier.value, later.value)) return;
    collector.line = later.line;
    collector.warn('an OID is given again with another value, and the later is served');
  });
  for (const [reason, { line, count }] of collector.warnings) {
    warn(locate(count > 1 ? `${reason} (${count} lines)` : reason, { file, line }));
  }
  if (recording.samples.length === 0) throw fileError(file, badRecording('it holds no value that can be served'));
  return recording;
}

class Samples implements Collector {
  line = 0;
  readonly samples: Sample[] = [];
  readonly warnings = new Map<string, { line: number; count: number }>();

  add(oid: string, { tag, value }: Tagged): void {
    if (this.samples.length === MAX_SAMPLES) {
      throw new InputError('too-large', `the recording has more than the limit of ${MAX_SAMPLES} values`);
    }
    this.samples.push({ oid: oidOf(oid), tag, value, line: this.line });
  }

  warn(reason: string): void {
    const known = this.warnings.get(reason);
    if (known) known.count++;
    else if (this.warnings.size < MAX_WARNINGS) this.warnings.set(reason, { line: this.line, count: 1 });
  }
}

/** One character for each octet, since a device's strings are in no particular encoding. UTF-16 becomes UTF-8. */
function textOf(stored: Uint8Array): string {
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? unzip(stored) : stored;
  const wide = bytes[0] >= 0xfe || bytes[0] === 0 || bytes[1] === 0;
  const octets = wide ? Buffer.from(decodeText(bytes).text) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = octets.toString('latin1').replace(/^\xef\xbb\xbf/, '');
  if (!text.includes('\n')) return text.replaceAll('\r', '\n');
  // Where some lines end in a bare line feed, a carriage return is the device's own, as in many a sysDescr.
  return /(?<!\r)\n/.test(text) ? text : text.replaceAll('\r\n', '\n');
}

function unzip(bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    if (!(error instanceof RangeError)) throw badRecording(`it cannot be unzipped: ${messageOf(error)}`);
    throw new InputError('too-large', `unzipped, the file is larger than the limit of ${MAX_FILE_BYTES} bytes`);
  }
}
