import type { Origin } from '../security/origin.ts';
import { pace } from './pacer.ts';
import type { PmppLine } from './pmpp-line.ts';
import type { Conversation } from './stream.ts';
import type { OnDatagram } from './udp.ts';

/** When there are more senders, the one heard longest ago loses any part of a frame that it has sent. */
const MAX_SENDERS = 64;
/** Datagrams whose frames are not all handled yet. Past this, more are lost. */
const MAX_UNFINISHED = 64;

/** A terminal server may split and join frames across datagrams, so each sender's are read as one stream. */
export function serveLineDatagrams(line: PmppLine, link: () => Origin): OnDatagram {
  const senders = new Map<string, Conversation>();
  let unfinished = 0;
  return (datagram, { address, port }, send) => {
    if (unfinished >= MAX_UNFINISHED) return;
    const key = `${address} ${port}`;
    const conversation = senders.get(key) ?? line.converse(send, { ...link(), source: address });
    senders.delete(key);
    senders.set(key, conversation);
    const [oldest] = senders.keys();
    if (senders.size > MAX_SENDERS) senders.delete(oldest);
    conversation.push(datagram);
    unfinished++;
    pace(() => {
      const more = conversation.step();
      if (!more) unfinished--;
      return more;
    });
  };
}
