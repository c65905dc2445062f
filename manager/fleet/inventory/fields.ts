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
  transport: [],
  coordinates: [],
  lonLat: [],
  street: [],
  crossStreet: [],
} as const;

export type Field = keyof typeof HEADINGS;

/**
 * Headings that probably mean a field. They give way to those above, and a cell under one that cannot be read costs a
 * warning, not the row. ATSPM's are Signal ID, Location Identifier, Primary Name and Secondary Name.
 */
const LIKELY: Partial<Record<Field, string>> = {
  name: `signal name, controller name, sign name, station name, location name, asset name, int name, signal id,
    location identifier, intersection id, int id, controller id, sign id, station id, site id, location id, asset id,
    device identifier, signal number, signal no, signal num, intersection number, intersection no, int no, asset number,
    asset no, site number, site no, device number, sig id, signal, int, asset, dms name, dms id, cms id,
    vms id, rwis id, ess id, facility id, asset tag, cabinet id, cabinet number, cabinet no, unit id`,
  address: `controller ip, controller ip address, device ip, device ip address, signal ip, signal ip address, sign ip,
    ntcip ip, ntcip ip address, ip addr, ipv4, ipv4 address, ipv6, ipv6 address, network address, host address,
    ip port, ip address port, ip host, ip hostname, host ip, ctrl ip, comm address, static ip, dns name, fqdn, uri,
    asc ip, dms ip, dms ip address, management ip, mgmt ip, cabinet ip, modem ip, modem ip address`,
  device: 'asset type, equipment type, device class, device category, signal type',
  port: `ntcip port, controller port, device port, ip port, port number, port no, comm port, snmp port number,
    ntcip udp port, udp port number, port udp, port ntcip, port snmp, ntcip port number, controller udp port,
    controller ntcip port, controller snmp port, udp tcp port, tcp udp port`,
  drop: 'drop id, drop number, drop no, pmpp address, pmpp drop, hdlc address, multidrop address',
  description: 'location description, intersection description, device description, cross streets',
  latitude: 'gps latitude, gps lat, lat dd, location latitude, y, y coord, y coordinate, point y',
  longitude: 'gps longitude, gps long, gps lon, long dd, lon dd, location longitude, x, x coord, x coordinate, point x',
  coordinates: `coordinates, lat long, lat lon, lat lng, latitude longitude, coords, gps, gps coordinates, gps location,
    geolocation, geometry, the geom, wkt`,
  lonLat: 'lon lat, long lat, lng lat, longitude latitude',
  street: `primary name, primary street, main street, major street, street 1, street name 1, on street, street,
    primary st, major road, n s street, north south street`,
  crossStreet: `secondary name, secondary street, cross street, side street, minor street, street 2, street name 2,
    cross st, minor road, e w street, east west street`,
  protocol: 'comm protocol, communication protocol',
  transport: 'transport, transport protocol, ip protocol, tcp udp, udp tcp',
  community: `snmp community string, snmp community name, ntcip community, read write community, rw community,
    read community, read community string, read community name, snmp read community, community read, ro community,
    read only community, get community, snmp community read, community ro`,
};

/** A heading such as "Latitude (WGS 84)" is read without its remark. For other fields the remark may change the sense. */
const REMARKED: readonly Field[] = ['name', 'address', 'latitude', 'longitude', 'coordinates'];
const LIKELY_RANK = 100;
const REMARKED_RANK = 1000;

export interface Meaning {
  readonly field: Field;
  /** Of two headings for one field, the one of lower rank is taken. */
  readonly rank: number;
  readonly likely: boolean;
}

/** The text of each field that is not empty. */
export type Fields = Partial<Record<Field, string>>;

/** One device as a file has it, or the reason why it cannot be read. */
export interface Row {
  readonly file: string;
  readonly line: number;
  readonly fields: Fields;
  readonly fault?: string;
  /** The headings of the fields that are only likely. */
  readonly guesses?: ReadonlyMap<Field, string>;
}

export const REQUIRED: readonly Field[] = ['name', 'address', 'device'];

export const FIELD_NAMES = Object.keys(HEADINGS) as Field[];

const KNOWN = new Map<string, Meaning[]>();
for (const field of FIELD_NAMES) {
  const learn = (heading: string, rank: number): void => {
    KNOWN.set(plain(heading), [...(KNOWN.get(plain(heading)) ?? []), { field, rank, likely: rank >= LIKELY_RANK }]);
  };
  HEADINGS[field].forEach(learn);
  LIKELY[field]?.split(',').forEach((heading, rank) => learn(heading, LIKELY_RANK + rank));
}

/** Letter case, spaces and punctuation make no difference. */
export function plain(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** A few headings have two, such as "IP Port". */
export function meaningsOf(heading: string): readonly Meaning[] {
  const exact = KNOWN.get(plain(heading));
  if (exact) return exact;
  const bare = KNOWN.get(plain(heading.split(/[([]/, 1)[0])) ?? [];
  return bare
    .filter(({ field }) => REMARKED.includes(field))
    .map(({ field, rank }) => ({ field, rank: REMARKED_RANK + rank, likely: true }));
}

/** By its own name, or by a heading that can mean nothing else. */
export function fieldNamed(name: string): Field | undefined {
  return FIELD_NAMES.find((field) => plain(field) === plain(name)) ?? KNOWN.get(plain(name))?.find(isSure)?.field;
}

function isSure({ likely }: Meaning): boolean {
  return !likely;
}
