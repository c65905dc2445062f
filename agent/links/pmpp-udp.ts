import QuickLRU from 'quick-lru';
import type { Origin } from '../security/origin.ts';
import { pace } from './pacer.ts';
import type { PmppLine } from './pmpp-line.ts';
import type { Conversation } from './stream.ts';
import type { OnDatagram } from './udp.ts';

/** When there are more senders, those heard longest ago may lose any part of a frame that they have sent. */
const MAX_SENDERS = 64;
/** Datagrams whose frames are not all handled yet. Past this, more are lost. */
const MAX_UNFINISHED = 64;

/** A terminal server may split and join frames across datagrams, so each sender's are read as one stream. */
export function serveLineDatagrams(line: PmppLine, link: () => Origin): OnDatagram {
  const senders = new QuickLRU<string, Conversation>({ maxSize: MAX_SENDERS });
  let unfinished = 0;
  return (datagram, { address, port }, send) => {
    if (unfinished >= MAX_UNFINISHED) return;
    const key = `${address} ${port}`;
    const conversation = senders.get(key) ?? line.converse(send, { ...link(), source: address });
    senders.set(key, conversation);
    conversation.push(datagram);
    unfinished++;
    pace(() => {
      const more = conversation.step();
      if (!more) unfinished--;
      return more;
    });
  };
}
