import { randomUUID } from 'node:crypto';
import { InputError } from '../../../codec/errors.ts';
import { type IpdrElement, measureIpdr, readIpdr, writeIpdr } from '../../../codec/ipdr/index.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { formatJson, readJsonLines } from './json.ts';
import { about, inputChunks, send, sendOctets } from './streams.ts';

const LONGEST_BATCH = 64 * 1024;

export async function encode(file: string | undefined, terminal: Terminal): Promise<void> {
  let line: number | undefined;
  async function* elements(): AsyncGenerator<IpdrElement> {
    for await (const read of readJsonLines(inputChunks(file, terminal))) {
      line = read.line;
      yield withDefaults(read.value as IpdrElement);
      line = undefined;
    }
  }
  await about(file, async () => {
    try {
      for await (const chunk of writeIpdr(elements())) await sendOctets(terminal, chunk);
    } catch (error) {
      if (!(error instanceof InputError) || error.code === 'bad-usage') throw error;
      throw new InputError(error.code, error.reason, { line, ...error.place });
    }
  });
}

export async function decode(file: string | undefined, terminal: Terminal): Promise<void> {
  let lines = '';
  const flush = async (): Promise<void> => {
    if (lines) await send(terminal, lines);
    lines = '';
  };
  // One write for each chunk read is quick, and still keeps up with a live stream.
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of inputChunks(file, terminal)) {
      yield chunk;
      await flush();
    }
  }
  try {
    await about(file, async () => {
      for await (const element of readIpdr(chunks())) {
        lines += `${formatJson(element)}\n`;
        if (lines.length > LONGEST_BATCH) await flush();
      }
    });
  } finally {
    await flush();
  }
}

export async function size(file: string | undefined, terminal: Terminal): Promise<void> {
  const { records, octets, xmlOctets } = await about(file, () => measureIpdr(readIpdr(inputChunks(file, terminal))));
  const count = records === 1 ? '1 record' : `${records} records`;
  const ratio = (xmlOctets / octets).toFixed(1);
  await send(terminal, `${count}: ${octets} octets in IPDR/XDR, ${xmlOctets} in XML (${ratio} times as many)\n`);
}

/** The codec has no clock and no randomness, so the times and the identifier that a user leaves out come from here. */
function withDefaults(element: IpdrElement): IpdrElement {
  if (element?.kind === 'DOCEND') return { ...element, endTime: element.endTime ?? Date.now() };
  if (element?.kind !== 'HEADER') return element;
  return { ...element, startTime: element.startTime ?? Date.now(), docId: element.docId ?? randomUUID() };
}
