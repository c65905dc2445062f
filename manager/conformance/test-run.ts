import { errorName, type PlainPdu, type SnmpVersion, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { nullBinding } from '../client/snmp.ts';
import type { TraceEvent } from '../links/exchange.ts';
import { exchangedIn, type Frames } from './evidence.ts';
import type { CheckOptions, Finding } from './model.ts';
import type { Survey } from './survey.ts';

export interface Test {
  readonly id: string;
  readonly title: string;
  readonly source: string;
  /** It runs only when the caller allows writing. */
  readonly writes?: true;
  /** It may return a note on what it covered. */
  run(testRun: TestRun, survey: Survey): Promise<string | undefined> | string | undefined;
}

/** Thrown by a test that does not apply to the device. */
export class Skip extends Error {}

/** No edition of any standard has this object. */
export const ABSENT_OID: Oid = '1.3.6.1.4.1.1206.4.2.6.99.99.0';

const MAX_FINDINGS = 25;

/** One test's hold on the device. It keeps the frames of the latest request, to go with a finding. */
export class TestRun {
  readonly client: Client;
  readonly options: CheckOptions;
  readonly findings: Finding[] = [];
  omitted = 0;
  failed = false;
  /** Says what the test changed and could not put back. */
  leftBehind: string | undefined;
  #latest: TraceEvent[] = [];
  #answered = false;

  constructor(client: Client, options: CheckOptions, onFrame?: (exchange: Frames) => void) {
    const outer = internalsOf(client).session.timing.trace;
    const trace = (event: TraceEvent): void => {
      outer?.(event);
      // The link may use its buffers again.
      const kept = { ...event, frame: new Uint8Array(event.frame), message: new Uint8Array(event.message) };
      this.#record(kept);
      onFrame?.(this.#latest);
    };
    this.client = client.with({ trace, protocol: 'snmp' });
    this.options = options;
  }

  get version(): SnmpVersion {
    return internalsOf(this.client).session.peer.version;
  }

  get latest(): Frames {
    return this.#latest;
  }

  fail(text: string, frames: Frames = this.#latest): void {
    this.failed = true;
    this.#add('fail', text, frames);
  }

  warn(text: string, frames: Frames = this.#latest): void {
    this.#add('warn', text, frames);
  }

  async ask(type: 'get' | 'get-next', oids: readonly Oid[], requestId?: number): Promise<PlainPdu> {
    const varbinds = oids.map((oid) => nullBinding({ oid }));
    return (await this.client.raw.snmp({ type, varbinds, requestId })).reply;
  }

  async set(...varbinds: Varbind[]): Promise<PlainPdu> {
    return (await this.client.raw.snmp({ type: 'set', varbinds })).reply;
  }

  /** Fails unless the reply has one of these statuses and, if one is given, this index. */
  expectStatus(what: string, { errorStatus, errorIndex }: PlainPdu, due: readonly string[], index?: number): boolean {
    const status = errorName(errorStatus);
    if (!due.includes(status)) this.fail(`${what} drew ${status}, where ${due.join(' or ')} is due`);
    else if (index !== undefined && errorIndex !== index)
      this.fail(`${what} drew error-index ${errorIndex}, where ${index} is due`);
    else return true;
    return false;
  }

  #record(event: TraceEvent): void {
    const { direction, message, discarded } = event;
    if (direction === 'sent') {
      const isRetry =
        !this.#answered &&
        (message.length === 0 || sameOctets(message, this.#latest.at(0)?.message ?? new Uint8Array()));
      if (!isRetry) this.#latest = [];
    }
    this.#answered = direction === 'received' && !discarded;
    this.#latest.push(event);
  }

  #add(severity: Finding['severity'], text: string, frames: Frames): void {
    const { community } = internalsOf(this.client).session.peer;
    if (this.findings.length >= MAX_FINDINGS) this.omitted++;
    else this.findings.push({ severity, text, bytes: exchangedIn(frames, community) });
  }
}
