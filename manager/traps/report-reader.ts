import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { decodeTrapData } from '../../mibs/encoding/trap-data.ts';
import { eventConfigLogOID } from '../../mibs/generated/ntcip1103.ts';
import type { Oid, Syntax } from '../../mibs/model.ts';
import { NULL_OID } from '../../mibs/oid.ts';
import type { Clock } from '../../host/time/clock.ts';
import type { Client } from '../client/client.ts';
import { at, type Instance } from '../client/objects.ts';
import { Recent } from './recent.ts';
import type { TrapReport } from './trap.ts';

/** How long a device's answer is trusted, and so how long a change to its events can be misread. */
const ANSWER_LIFETIME_MS = 60_000;
const MAX_ANSWERS = 50_000;

/** Reads trapData. Its values carry no type, so what each event records must be told, or asked of the device. */
export class ReportReader {
  readonly #catalog: Catalog;
  readonly #told: ReadonlyMap<number, Oid>;
  /** By source and event. The OID is absent when the device would not say. */
  readonly #answers: Recent<{ oid?: Oid }>;

  constructor(catalog: Catalog, clock: Clock, told: Readonly<Record<number, string>>) {
    this.#catalog = catalog;
    this.#told = new Map(Object.entries(told).map(([id, name]) => [Number(id), catalog.instance(name).oid]));
    this.#answers = new Recent(clock, ANSWER_LIFETIME_MS, MAX_ANSWERS);
  }

  /** Asks the device about each event that stands in the way. Rejects if it cannot be reached. */
  async learn(data: Uint8Array, source: string, device: Client): Promise<void> {
    const asked = new Set<number>();
    for (;;) {
      const id = this.read(data, source)?.events.at(-1)?.id;
      if (!id || asked.has(id) || this.#told.has(id) || this.#answers.get(`${source} ${id}`)) return;
      asked.add(id);
      // Noted first, so that a device that does not answer is not asked again with every trap.
      this.#answers.set(`${source} ${id}`, {});
      const oid = await device.getOptional(at(eventConfigLogOID, id), { probe: false });
      this.#answers.set(`${source} ${id}`, { oid });
    }
  }

  read(data: Uint8Array, source: string): TrapReport | undefined {
    const oidOf = (id: number): Oid | undefined => this.#told.get(id) ?? this.#answers.get(`${source} ${id}`)?.oid;
    const syntaxOf = (id: number): Syntax | null | undefined =>
      oidOf(id) === NULL_OID ? null : this.#instance(oidOf(id))?.object?.syntax;
    const report = decodeTrapData(data, syntaxOf);
    const events = report?.events.map((event) => ({ ...event, recorded: this.#instance(oidOf(event.id)) })) ?? [];
    return report && { ...report, events };
  }

  #instance(oid: Oid | undefined): Instance | undefined {
    if (oid === undefined || oid === NULL_OID) return undefined;
    const { name, object } = this.#catalog.identify(oid);
    return { name, oid, object };
  }
}
