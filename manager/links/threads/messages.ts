import type { Bundle } from './bundle.ts';

/** An error as it crosses between threads, which would otherwise lose its code. */
export interface Fault {
  readonly message: string;
  readonly code: string | undefined;
}

/** From the manager's thread to that of the sockets. */
export type Order =
  | { readonly type: 'open'; readonly socket: number; readonly family: number }
  | { readonly type: 'close'; readonly socket: number }
  /** The outcome of each send is wanted if the bundle has a ticket. */
  | { readonly type: 'send'; readonly bundle: Bundle; readonly ticket?: number }
  /** A bundle of replies has been dealt with. */
  | { readonly type: 'taken' };

export type Report =
  | { readonly type: 'received'; readonly bundle: Bundle }
  | { readonly type: 'sent'; readonly ticket: number; readonly faults: readonly (Fault | undefined)[] }
  | { readonly type: 'failed'; readonly socket: number; readonly fault: Fault };

/** One end of the channel between the two. */
export interface Port<In, Out> {
  postMessage(message: Out): void;
  on(event: 'message', listener: (message: In) => void): unknown;
}
