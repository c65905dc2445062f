/** Each field under the headings that agencies give it, the likeliest first. */
const HEADINGS = {
  name: ['name', 'device name', 'intersection name', 'intersection', 'site name', 'site', 'device id', 'id'],
  address: ['address', 'ip address', 'ip', 'host', 'host name', 'url'],
  device: ['device', 'device type', 'device kind', 'kind', 'type'],
  port: ['port', 'snmp port', 'udp port'],
  drop: ['drop', 'drop address'],
  description: ['description', 'location'],
  latitude: ['latitude', 'lat'],
  longitude: ['longitude', 'lon', 'long', 'lng'],
  enabled: ['enabled', 'active', 'in service'],
  poll: ['poll', 'polls', 'poll groups', 'poll group', 'groups'],
  objects: ['objects'],
  every: ['every', 'interval', 'poll interval'],
  traps: ['traps'],
  protocol: ['protocol'],
  quirks: ['quirks', 'quirk', 'quirk profile'],
  timeout: ['timeout'],
  retries: ['retries'],
  community: ['community', 'community name', 'community string', 'snmp community'],
  snmpVersion: ['snmp version'],
  user: ['user', 'snmp user'],
  auth: ['auth', 'auth protocol'],
  authPassword: ['auth password'],
  priv: ['priv', 'priv protocol'],
  privPassword: ['priv password'],
  context: ['context'],
} as const;

export type Field = keyof typeof HEADINGS;

/** The text of each field that is not empty. */
export type Fields = Partial<Record<Field, string>>;

/** One device as a file has it, or the reason why it cannot be read. */
export interface Row {
  readonly file: string;
  readonly line: number;
  readonly fields: Fields;
  readonly fault?: string;
}

export const REQUIRED: readonly Field[] = ['name', 'address', 'device'];

export const FIELD_NAMES = Object.keys(HEADINGS) as Field[];

const KNOWN = new Map(
  FIELD_NAMES.flatMap((field) => HEADINGS[field].map((heading, rank) => [plain(heading), { field, rank }] as const)),
);

/** Letter case, spaces and punctuation make no difference. */
export function plain(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Of two headings for one field, the one of lower rank is taken. */
export function fieldOf(heading: string): { readonly field: Field; readonly rank: number } | undefined {
  return KNOWN.get(plain(heading));
}
