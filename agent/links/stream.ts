import type { Duplex } from 'node:stream';
import { distorted, type LinkSettings, type Send } from './link.ts';
import { pace } from './pacer.ts';

/** One peer's conversation over a stream of octets. */
export interface Conversation {
  push(chunk: Uint8Array): void;
  /** Handles one whole message or frame, and returns false when none is left. It throws when the stream is lost. */
  step(): boolean;
}

export interface StreamEvents {
  /** A whole message or frame was handled. */
  progress?(): void;
  lost(error: unknown): void;
}

/** Runs a conversation on a stream. Nothing more is read while requests wait or the peer leaves answers unread. */
export function converse(
  stream: Duplex,
  settings: LinkSettings,
  begin: (send: Send) => Conversation,
  events: StreamEvents,
): void {
  const conversation = begin(
    distorted(settings, (octets) => {
      if (stream.writable) stream.write(octets);
    }),
  );
  let busy = false;

  const step = (): boolean => {
    if (stream.destroyed) return false;
    if (stream.writableNeedDrain) {
      stream.once('drain', () => pace(step));
      return false;
    }
    try {
      busy = conversation.step();
    } catch (error) {
      events.lost(error);
      return false;
    }
    if (busy) events.progress?.();
    else if (stream.readableEnded) stream.end();
    else stream.resume();
    return busy;
  };

  stream.on('data', (chunk: Uint8Array) => {
    conversation.push(chunk);
    busy = true;
    pace(step);
    if (busy) stream.pause();
  });
  // A peer that has sent its last request still gets its answers.
  stream.on('end', () => {
    if (!busy) stream.end();
  });
}
