import { InputError } from '../../codec/errors.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import { AGENT_AUTH_PROTOCOLS, AGENT_PRIV_PROTOCOLS } from '../../host/usm/protocols.ts';
import { type UsmCredentials, UsmUser } from '../../host/usm/user.ts';
import { type Grant, permissionsOf, type Rights } from './rights.ts';

/** An SNMPv3 user. Every request must come at the highest level that the user has keys for. */
export interface SnmpUser extends UsmCredentials, Grant {}

export class User extends UsmUser {
  readonly rights: Rights;

  constructor(user: SnmpUser) {
    super(user);
    for (const key of [user.auth, user.priv]) {
      if (!key || key.protocol in AGENT_AUTH_PROTOCOLS || key.protocol in AGENT_PRIV_PROTOCOLS) continue;
      throw new InputError('bad-user', `SNMPv3 user ${user.name}: the agent does not offer ${key.protocol}`);
    }
    if (!user.auth && user.access !== 'read-only') {
      throw new InputError('bad-user', `SNMPv3 user ${user.name} has no password, so it can only be read-only`);
    }
    const label = `user ${user.name}`;
    this.rights = { ...permissionsOf(user), principal: label, label, user: user.name };
  }
}

export class Users {
  readonly #users: User[] = [];

  constructor(users: readonly SnmpUser[]) {
    for (const user of users) {
      if (this.named(user.name)) throw new InputError('bad-user', `there are two SNMPv3 users named ${user.name}`);
      this.#users.push(new User(user));
    }
  }

  find(name: Uint8Array): User | undefined {
    return this.#users.find((user) => sameOctets(user.name, name));
  }

  named(name: string): User | undefined {
    return this.#users.find(({ rights }) => rights.user === name);
  }
}
