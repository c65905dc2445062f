import type { Duplex } from 'node:stream';
import { messageOf } from '../../codec/errors.ts';
import type { Close, LinkSettings, Send } from './link.ts';
import { type Conversation, converse } from './stream.ts';

/** An open serial port or outgoing connection. */
export interface Channel {
  readonly stream: Duplex;
  readonly begin: (send: Send) => Conversation;
  readonly close: Close;
}

/** Keeps a channel open for good, starting from `first` if there is one. Each loss and return is logged once. */
export function keepOpen(name: string, settings: LinkSettings, open: () => Promise<Channel>, first?: Channel): Close {
  let current: Channel | undefined;
  let timer: NodeJS.Timeout | undefined;
  let closed = false;

  const use = (channel: Channel): void => {
    const lost = (error?: unknown): void => {
      if (current !== channel) return;
      current = undefined;
      settings.log.warn(`lost ${name}${error instanceof Error ? ` (${messageOf(error)})` : ''}; trying to reopen it`);
      void channel.close().then(retryLater);
    };
    current = channel;
    channel.stream.on('error', lost).on('close', lost).on('end', lost);
    converse(channel.stream, settings, channel.begin, { lost });
  };

  const reopened = async (channel: Channel): Promise<void> => {
    if (closed) return channel.close();
    settings.log.info(`${name} is open`);
    use(channel);
  };

  const retryLater = (): void => {
    if (!closed) timer = setTimeout(() => void open().then(reopened, retryLater), settings.reconnectMs);
  };

  if (first) use(first);
  else retryLater();

  return async () => {
    const channel = current;
    closed = true;
    current = undefined;
    clearTimeout(timer);
    await channel?.close();
  };
}
