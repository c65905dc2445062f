import { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { Session } from '../client/session.ts';

/** A view for putting a device back in order, which goes on after the caller has aborted. */
export function unabortable(client: Client): Client {
  return client.with({ signal: new AbortController().signal });
}

/** A view that speaks under another community name. SNMPv3 takes no notice of it. */
export function underCommunity(client: Client, community: Uint8Array): Client {
  const parts = internalsOf(client);
  return new Client({ ...parts, session: new Session({ ...parts.session.peer, community }, parts.session.timing) });
}
