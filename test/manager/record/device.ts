import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { SnmpCodec } from '../../../codec/ntcip/snmp/codec.ts';
import type { Varbind } from '../../../codec/ntcip/snmp/message.ts';
import { compareOids } from '../../../mibs/oid.ts';

export const integer = (oid: string, value = 1): Varbind => ({ oid, tag: 2, value });
export const text = (oid: string, value: string): Varbind => ({ oid, tag: 4, value: Buffer.from(value, 'latin1') });

export interface Habits {
  genErr?: string[];
  silentOn?: string[];
  noBulk?: boolean;
  /** Get-next of the key gives the value, whatever the order. */
  next?: Record<string, string>;
  /** Called for each object read. True drops the reply. */
  onRead?: (oid: string) => boolean;
}

/** An agent on loopback with just these objects, which notes every one that a request touches. */
export async function oddDevice(objects: Varbind[], habits: Habits = {}) {
  const codec = new SnmpCodec();
  const sorted = objects.toSorted((a, b) => compareOids(a.oid, b.oid));
  const touched = new Set<string>();
  const exactly = (oid: string) => sorted.find((each) => each.oid === oid) ?? { oid, tag: 0x80, value: null };
  const after = (oid: string) =>
    habits.next?.[oid]
      ? exactly(habits.next[oid])
      : (sorted.find((each) => compareOids(each.oid, oid) > 0) ?? { oid, tag: 0x82, value: null });
  const socket = createSocket('udp4').on('message', (bytes, from) => {
    const message = codec.decode(bytes);
    const { pdu } = message;
    if (pdu.type === 'trap' || (pdu.type === 'get-bulk' && habits.noBulk)) return;
    const found = pdu.varbinds.map(({ oid }) => (pdu.type === 'get' ? exactly(oid) : after(oid)));
    while (pdu.type === 'get-bulk' && found.length < pdu.maxRepetitions) found.push(after(found.at(-1)!.oid));
    for (const { oid, tag } of found) {
      if (tag >= 0x80) continue;
      touched.add(oid);
      if (habits.onRead?.(oid) || habits.silentOn?.includes(oid)) return;
    }
    const bad = found.findIndex(({ oid, tag }) => tag < 0x80 && habits.genErr?.includes(oid));
    const absent = message.version === 'v1' ? found.findIndex(({ tag }) => tag >= 0x80) : -1;
    const [errorStatus, at] = bad >= 0 ? [5, bad] : absent >= 0 ? [2, absent] : [0, -1];
    const varbinds = errorStatus ? pdu.varbinds : found;
    const reply = { type: 'response', requestId: pdu.requestId, errorStatus, errorIndex: at + 1, varbinds } as const;
    socket.send(codec.encode({ ...message, pdu: reply }), from.port, from.address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return { address: `127.0.0.1:${socket.address().port}`, touched };
}
