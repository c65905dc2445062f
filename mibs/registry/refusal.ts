import { NtcipError } from '../../codec/errors.ts';

/** The SNMPv2 names (RFC 3416 4.2.5), which tell causes apart. SNMPv1, STMP and SFMP each fold them into their five. */
export type RefusalStatus =
  | 'noAccess'
  | 'noSuchName'
  | 'noCreation'
  | 'notWritable'
  | 'wrongType'
  | 'wrongLength'
  | 'wrongValue'
  | 'inconsistentValue'
  | 'resourceUnavailable'
  | 'commitFailed'
  | 'genErr';

/** Thrown by a handler to turn a request down. Where a standard says badValue, use `Refusal.badValue`. */
export class Refusal extends NtcipError {
  override name = 'Refusal';
  readonly status: RefusalStatus;
  /** The binding at fault, from 1, or 0 for the request as a whole. The registry fills it in when it is left out. */
  index: number | undefined;

  constructor(status: RefusalStatus, reason: string, index?: number, options?: ErrorOptions) {
    super(status, reason, {}, options);
    this.status = status;
    this.index = index;
  }

  static badValue(reason: string): Refusal {
    return new Refusal('wrongValue', reason);
  }

  static genErr(reason: string, index?: number): Refusal {
    return new Refusal('genErr', reason, index);
  }
}
