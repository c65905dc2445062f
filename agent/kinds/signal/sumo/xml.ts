import { createReadStream, openSync, readSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { InputError, type Place } from '../../../../codec/errors.ts';
import { fileError } from '../../../../host/files.ts';

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly parent: string | undefined;
  readonly place: Place;
}

/** Visits each element of one of SUMO's files, which may be gzipped. A network can be huge, so nothing is kept. */
export async function scanXml(file: string, visit: (element: Element) => void): Promise<void> {
  const parser = new SaxesParser();
  const open: string[] = [];
  parser.on('opentag', ({ name, attributes }) => {
    visit({ name, attributes, parent: open.at(-1), place: { file, line: parser.line } });
    open.push(name);
  });
  parser.on('closetag', () => open.pop());
  parser.on('error', ({ message }) => {
    throw new InputError('bad-sumo', `it is not XML: ${message.replace(/^[\d:]+ /, '')}`, { line: parser.line });
  });
  try {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of octetsOf(file) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(encodingOf(chunk));
      parser.write(decoder.decode(chunk, { stream: true }));
    }
    parser.close();
  } catch (error) {
    throw fileError(file, error);
  }
}

function octetsOf(file: string): Readable {
  const fd = openSync(file, 'r');
  const stream = createReadStream(file, { fd, start: 0 });
  const magic = Buffer.alloc(2);
  readSync(fd, magic, 0, 2, 0);
  // A failure of either stream reaches the reader of the last.
  return magic.readUInt16BE() === 0x1f8b ? pipeline(stream, createGunzip(), () => undefined) : stream;
}

/** XML 1.0, appendix F. */
function encodingOf(head: Buffer): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(head.toString('latin1', 0, 200))?.[1];
  return declared === undefined || /^utf/i.test(declared) ? 'utf-8' : declared;
}
