import { InputError } from '../../codec/errors.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { moduleMake, moduleVersion } from '../../mibs/generated/ntcip1201.ts';
import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import type { Profile } from './quirks.ts';
import type { Session } from './session.ts';
import { snmpGetNext } from './snmp.ts';
import type { Write } from './values.ts';

/** Rows of the module table beyond this are not read. */
const MAX_MODULES = 16;

/**
 * The profiles of a device: those that the user named, or else those of the makes in its module table (NTCIP 1201
 * 2.2.3). The table is read once, when something first depends on it, and the settings then apply below the user's.
 */
export async function profilesOf(session: Session): Promise<readonly Profile[]> {
  const { peer } = session;
  const { maker } = peer;
  if (!maker.chosen) {
    const known = peer.link.station.group ? [] : maker.known.filter(({ make }) => make);
    const makes = known.length > 0 ? await textsIn(session, moduleMake.oid) : [];
    maker.chosen = known.filter(({ make }) => makes.some((text) => make?.test(text)));
    for (const { quirks } of maker.chosen) peer.quirks = { ...quirks, ...peer.quirks };
  }
  return maker.chosen;
}

/** Whether any profile that the device may have warns of this write. */
export function mayHarm({ peer: { maker } }: Session, write: Write): boolean {
  return (maker.chosen ?? maker.known).some((profile) => harmsOf(profile, write).length > 0);
}

export async function refuseHarm(session: Session, writes: readonly Write[]): Promise<void> {
  for (const profile of await profilesOf(session)) {
    for (const write of writes) {
      for (const { version, why } of harmsOf(profile, write)) {
        if (version && !(await textsIn(session, moduleVersion.oid)).some((text) => version.test(text))) continue;
        const reason = `${why}; give the quirk "none" to set it all the same`;
        throw new InputError('harmful-value', reason, { object: write.name });
      }
    }
  }
}

function harmsOf({ harms = [] }: Profile, { oid, value }: Write): NonNullable<Profile['harms']> {
  if (typeof value !== 'number') return [];
  return harms.filter((harm) => harm.oid === oid && value >= harm.from && value <= harm.to);
}

/** By get-next, which a device answers even if it is silent about what it lacks. */
async function textsIn(session: Session, column: Oid): Promise<string[]> {
  const texts: string[] = [];
  for (let last = column; texts.length < MAX_MODULES;) {
    const { errorStatus, varbinds } = await snmpGetNext(session, last);
    if (errorStatus !== 0) break;
    const [{ oid, value }] = varbinds;
    if (oid === last || !isUnder(oid, column)) break;
    texts.push(value instanceof Uint8Array ? fromOctets(value) : '');
    last = oid;
  }
  return texts;
}
