import { ReasonCodes } from 'mqtt';

/** MQTT 5, 2.4. */
export const REASON = {
  unspecified: 0x80,
  malformed: 0x81,
  protocolError: 0x82,
  implementationSpecific: 0x83,
  wrongVersion: 0x84,
  badClientId: 0x85,
  notAuthorized: 0x87,
  badTopic: 0x90,
  tooLarge: 0x95,
  quotaExceeded: 0x97,
  badPayload: 0x99,
  noRetain: 0x9a,
  noQos: 0x9b,
} as const;

/** MQTT 3.1.1, 3.2.2.3. */
export const RETURN_CODE = { wrongVersion: 1, badClientId: 2 } as const;

/** Why something failed, as fields of a log line. */
export interface Reason {
  readonly reason: string;
  readonly reasonCode?: number;
}

interface Remarks {
  readonly reasonString?: string;
  readonly serverReference?: string;
}

const NAMES: Readonly<Record<number, string | undefined>> = ReasonCodes;

export function reasonOf(reasonCode: number, { reasonString, serverReference }: Remarks = {}): Reason {
  const name = `${NAMES[reasonCode] || 'Reason code'} (0x${reasonCode.toString(16).padStart(2, '0')})`;
  const remarks = [reasonString, serverReference && `it names ${serverReference}`].filter(Boolean).join('; ');
  return { reason: remarks ? `${name}: ${remarks.slice(0, 200)}` : name, reasonCode };
}
