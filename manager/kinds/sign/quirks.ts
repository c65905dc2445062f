import type { Profile } from '../../client/quirks.ts';

export interface SignMaker extends Profile {
  /** The sign misbehaves once it holds a font whose number is above numFonts. */
  readonly fontNumbersUpToRows?: boolean;
}

/** dmsTimeCommLoss.0 */
const COMM_LOSS = '1.3.6.1.4.1.1206.4.2.3.6.13.0';

export const SIGN_PROFILES: readonly SignMaker[] = [
  {
    name: 'ledstar',
    make: /ledstar/i,
    quirks: { maxRequestId: 127 },
    harms: [
      {
        oid: COMM_LOSS,
        from: 1,
        to: 65535,
        version: /VMS-MN2A-27x105 V2\.6\b/i,
        why: 'this Ledstar firmware locks up unless the time is 0',
      },
      { oid: COMM_LOSS, from: 1, to: 1, why: 'some Ledstar signs misbehave at 1 minute, so use 2 or more' },
    ],
  },
  { name: 'american-signal', make: /american\s*signal/i, quirks: { silentOnMissing: true } },
  { name: 'addco', make: /addco/i, quirks: {}, fontNumbersUpToRows: true },
];

/** Makers' own objects that say why an activation failed when dmsActivateMsgError is `other`. Bit 0 comes first. */
export const ACTIVATION_CAUSES: readonly { readonly oid: string; readonly bits: readonly string[] }[] = [
  // Ledstar
  {
    oid: '1.3.6.1.4.1.1206.3.16.1.2.12.0',
    bits: ['it is over temperature', 'it is past its bad pixel limit', 'it had a draw error'],
  },
];
