import { InputError } from '../../codec/errors.ts';
import type { PmppEvent } from '../../codec/ntcip/pmpp/decoder.ts';
import type { AddressLayout, Station } from '../../codec/ntcip/pmpp/station.ts';
import { DYNAMIC_OBJECTS, protocolOf } from '../../codec/ntcip/protocol.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Context } from './context.ts';
import { isDynamicObject, KnownDevices, MAX_MEMBERS } from './devices.ts';
import { Dissection } from './dissection.ts';
import type { DecodedMessage, DecodeOptions, Sighting } from './model.ts';
import { dissectFrame, unescape } from './pmpp.ts';
import { Secrets } from './secrets.ts';
import { dissectSfmp, measureSfmp } from './sfmp.ts';
import { dissectSnmp } from './snmp.ts';
import { beginsSpat, dissectSpat } from './spat.ts';
import { dissectStmp, isLegacyStmpError, measureStmp } from './stmp.ts';

/** Explains messages in order, so that it knows the definitions and requests that STMP and SFMP replies rest on. */
export class Explainer {
  readonly layout: AddressLayout;
  /** Absent when secrets are shown. */
  readonly secrets: Secrets | undefined;
  readonly #catalog: Catalog;
  readonly #devices: KnownDevices;
  #count = 0;

  constructor({ catalog = Catalog.builtIn, definitions = {}, showSecrets, layout = 'a' }: DecodeOptions = {}) {
    this.layout = layout;
    this.secrets = showSecrets ? undefined : new Secrets();
    this.#catalog = catalog;
    this.#devices = new KnownDevices(resolveDefinitions(definitions, catalog));
  }

  /** One SNMP, STMP, SFMP or SPaT message. `damage` is a fault that the caller knows of. */
  message(bytes: Uint8Array, sighting: Sighting = {}, damage?: string): DecodedMessage {
    const out = new Dissection(bytes, this.secrets);
    if (damage !== undefined) out.fail(damage);
    dissect({ ...this.#context(sighting), out }, bytes);
    return this.#finish(out, sighting);
  }

  /** One PMPP frame as it was on the line, flags included, with what `PmppDecoder` made of it. */
  frame(onLine: Uint8Array, event: PmppEvent, sighting: Sighting = {}): DecodedMessage {
    const { octets, line } = unescape(onLine);
    const out = new Dissection(octets, this.secrets, line);
    const station = dissectFrame(out, octets, event, this.layout, (message, to) =>
      dissect({ ...this.#context(sighting, to), out }, message),
    );
    return this.#finish(out, sighting, station);
  }

  /** Octets that are known to be no whole message, or a hole where some are missing. */
  damage(octets: Uint8Array, summary: string, reason: string, sighting: Sighting = {}): DecodedMessage {
    const out = new Dissection(octets, this.secrets);
    out.summary = summary;
    out.fail(reason);
    out.unread(octets.length);
    return this.#finish(out, sighting);
  }

  /** For `MessageSplitter`: the length of the STMP or SFMP message that `pending` begins with. */
  measure(pending: Uint8Array, sighting: Sighting): number | undefined {
    return (isStmp(pending) ? measureStmp : measureSfmp)(this.#context(sighting), pending);
  }

  #context(sighting: Sighting, to?: Station): Omit<Context, 'out'> {
    const station = to ? `${to.group ? 'group' : 'drop'} ${to.address}` : '';
    return { catalog: this.#catalog, devices: this.#devices, sighting, station, number: this.#count + 1 };
  }

  #finish(out: Dissection, sighting: Sighting, station?: Station): DecodedMessage {
    const { protocol, type, summary, pairing, damage, notes } = out;
    const address = station && (station.group ? { group: station.address } : { drop: station.address });
    const number = ++this.#count;
    return {
      number,
      ...sighting,
      ...address,
      protocol,
      type,
      summary,
      ...pairing,
      damage,
      notes,
      fields: out.fields(),
    };
  }
}

function dissect(context: Context, message: Uint8Array): void {
  const protocol = protocolOf(message);
  if (beginsSpat(message)) dissectSpat(context.out, message);
  else if (isStmp(message)) dissectStmp(context, message);
  else if (protocol === 'sfmp') dissectSfmp(context, message);
  else if (protocol === 'snmp') dissectSnmp(context, message);
  else context.out.fail('no SNMP, STMP or SFMP message begins with this octet');
  context.out.unread(message.length);
}

function isStmp(message: Uint8Array): boolean {
  return protocolOf(message) === 'stmp' || isLegacyStmpError(message);
}

function resolveDefinitions(given: NonNullable<DecodeOptions['definitions']>, catalog: Catalog): Map<number, Oid[]> {
  return new Map(
    Object.entries(given).map(([number, members]) => {
      if (!isDynamicObject(Number(number)) || members.length === 0 || members.length > MAX_MEMBERS) {
        const reason = `a dynamic object has a number from 1 to ${DYNAMIC_OBJECTS}, and 1 to ${MAX_MEMBERS} members`;
        throw new InputError('bad-definition', reason, { object: `dynamic object ${number}` });
      }
      return [Number(number), members.map((member) => catalog.instance(member).oid)];
    }),
  );
}
