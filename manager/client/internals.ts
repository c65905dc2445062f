import type { Names } from './objects.ts';
import type { ClientOptions } from './options.ts';
import type { Session } from './session.ts';

/** What the kit's own dialogs, polls and checks may use of a client. It is no part of the public interface. */
export interface ClientInternals {
  readonly session: Session;
  readonly names: Names;
  readonly protocol: 'snmp' | 'sfmp';
  readonly onSet: ClientOptions['onSet'];
  close(): Promise<void>;
}

/** The package does not export this key, so users' code cannot come to depend on what is behind it. */
export const INTERNALS: unique symbol = Symbol('internals');

export function internalsOf(client: { readonly [INTERNALS]: ClientInternals }): ClientInternals {
  return client[INTERNALS];
}
