import type { Profile } from '../../client/quirks.ts';

export interface SignMaker extends Profile {
  /** The sign misbehaves once it holds a font whose number is above numFonts. */
  readonly fontNumbersUpToRows?: boolean;
  /** Its fonts are part of its firmware. */
  readonly fixedFonts?: boolean;
  /** With a defaultFont above this, some firmware finds every message invalid and names no cause. */
  readonly lastDefaultFont?: number;
  /** The maker's own instances that are shown with the status. */
  readonly status?: readonly { readonly name: string; readonly oid: string; readonly unit?: string }[];
  /** The maker's own instance that has an octet for each LED supply, and what its values mean, from 0. */
  readonly supplies?: {
    readonly oid: string;
    readonly states: readonly { readonly status: string | null; readonly detail: string }[];
  };
}

/** dmsTimeCommLoss.0 */
const COMM_LOSS = '1.3.6.1.4.1.1206.4.2.3.6.13.0';
/** defaultFont.0 */
const DEFAULT_FONT = '1.3.6.1.4.1.1206.4.2.3.4.5.0';
const LEDSTAR = '1.3.6.1.4.1.1206.3.16.1';
const TEMPERATURE_CUTOFF = `${LEDSTAR}.1.1.0`;
const BAD_PIXEL_LIMIT = `${LEDSTAR}.1.3.0`;
const SKYLINE = '1.3.6.1.4.1.1206.3.18.2.3';
const ADDCO_LAST_DEFAULT_FONT = 2;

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
    status: [
      { name: 'temperatureCutoff', oid: TEMPERATURE_CUTOFF, unit: '°C' },
      // At 0, shortErrorStatus shows no pixel error.
      { name: 'badPixelLimit', oid: BAD_PIXEL_LIMIT },
      { name: 'ldcPotBase', oid: `${LEDSTAR}.1.6.0` },
      { name: 'pixelCurrentLow', oid: `${LEDSTAR}.1.7.0` },
      { name: 'pixelCurrentHigh', oid: `${LEDSTAR}.1.8.0` },
    ],
  },
  {
    name: 'skyline',
    make: /skyline/i,
    quirks: {},
    status: [
      { name: 'failedSensors', oid: `${SKYLINE}.9.17.0` },
      { name: 'criticalTemperature', oid: `${SKYLINE}.1.11.0`, unit: '°C' },
    ],
    supplies: {
      oid: `${SKYLINE}.9.2.0`,
      states: [
        { status: null, detail: 'unavailable' },
        { status: 'powerFail', detail: 'low' },
        { status: 'voltageOutOfSpec', detail: 'marginally low' },
        { status: 'noError', detail: 'ok' },
        { status: 'voltageOutOfSpec', detail: 'marginally high' },
        { status: 'powerFail', detail: 'high' },
      ],
    },
  },
  { name: 'american-signal', make: /american\s*signal/i, quirks: { silentOnMissing: true }, fixedFonts: true },
  {
    name: 'addco',
    make: /addco/i,
    quirks: {},
    fontNumbersUpToRows: true,
    lastDefaultFont: ADDCO_LAST_DEFAULT_FONT,
    harms: [
      {
        oid: DEFAULT_FONT,
        from: ADDCO_LAST_DEFAULT_FONT + 1,
        to: 255,
        version: /(?<!\d)3\.4\.21(?!\d)/,
        why: `this Addco firmware refuses every message with a default font above ${ADDCO_LAST_DEFAULT_FONT}`,
      },
    ],
  },
];

/** Makers' own objects that say why an activation failed when dmsActivateMsgError is `other`. Bit 0 comes first. */
export const ACTIVATION_CAUSES: readonly { readonly oid: string; readonly bits: readonly string[] }[] = [
  // Ledstar
  {
    oid: `${LEDSTAR}.2.12.0`,
    bits: [
      `it is over temperature, by the cut-off in ${TEMPERATURE_CUTOFF}`,
      `it is past its bad pixel limit, which ${BAD_PIXEL_LIMIT} sets`,
      'it had a draw error',
    ],
  },
];
