import { type Activation, encodeActivation } from '../../../codec/multi/codes.ts';
import type { MultiError } from '../../../codec/multi/errors.ts';
import type * as dms from '../../../mibs/generated/ntcip1203.ts';
import { Refusal } from '../../../mibs/registry/index.ts';

export type ActivationFault = keyof typeof dms.dmsActivateMsgError.syntax.labels;

/** 5.7.3: whatever stops an activation, the answer is genErr and the cause goes in dmsActivateMsgError. */
export class ActivationRefusal extends Refusal {
  readonly fault: ActivationFault;
  readonly multiError: MultiError | undefined;

  constructor(fault: ActivationFault, multiError?: MultiError) {
    super('genErr', `the message cannot be activated: ${multiError?.reason ?? fault}`);
    this.fault = fault;
    this.multiError = multiError;
  }
}

/** What a manager reads to learn why a validation, activation or brightness table was refused. */
export class Diagnosis {
  validation: keyof typeof dms.dmsValidateMessageError.syntax.labels = 'none';
  activation: ActivationFault = 'none';
  activationCode: Uint8Array = new Uint8Array(12);
  multiError: MultiError | undefined;
  brightness: keyof typeof dms.dmsIllumBrightnessValuesError.syntax.labels = 'none';

  noteActivation(attempt: Activation, refusal?: ActivationRefusal): void {
    this.activation = refusal?.fault ?? 'none';
    this.activationCode = encodeActivation(attempt);
    this.multiError = refusal?.multiError;
  }
}
