import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type InventoryOptions, readInventory } from '../../../manager/fleet/index.ts';
import { ROOT } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';

function read(content: string | Buffer, name = 'city.csv', options: InventoryOptions = {}, others = {}) {
  const folder = scratchFolder();
  for (const [file, text] of Object.entries({ ...others, [name]: content })) writeFileSync(join(folder, file), text);
  return readInventory(join(folder, name), { env: {}, ...options });
}

const faults = (...args: Parameters<typeof read>) =>
  read(...args).then(
    () => [],
    (error) => error.message.split('\n').map((line: string) => line.replace(/^.*?city\.\w+/, '')),
  );

const polls = (device: Awaited<ReturnType<typeof read>>[number]) =>
  device.groups?.map(({ name, everyMs, objects }) => `${name} ${everyMs} ${objects.length}`);

describe('a CSV inventory', () => {
  const CLEAN =
    'name,address,device,latitude,longitude\nPeña Blvd,10.0.0.1:501,signal,39.5,-104.25\n#2 Ramp,10.0.0.2,sign,,\n';

  it.each<[string, string | Buffer]>([
    ['clean', CLEAN],
    ['a byte order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['CR alone', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
    [
      'a wrapped name and a no-break space',
      CLEAN.replace('Peña Blvd', '"Peña\nBlvd"').replace('2 Ramp', '2\u00a0Ramp'),
    ],
    ['decomposed accents', CLEAN.normalize('NFD')],
    [
      'semicolons and decimal commas',
      `sep=;\n${CLEAN.replaceAll(',', ';').replace('.5;', ',5;').replace('.25', ',25')}`,
    ],
    ['every cell quoted', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['spaces round cells', CLEAN.replaceAll(',', ' , ')],
    ['spaces round quoted cells', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    [
      'a title, comments and empty rows',
      `"Signals, 2026",,\n\n${CLEAN.replace('\n', '\n,,,,\n# the 5" pole\n')}\n\n\x1a`,
    ],
    [
      'notes with inches and line breaks',
      CLEAN.replace('longitude', 'longitude,notes').replace('.25', '.25,"a\n#b"').replace('sign,,', 'sign,,,12" heads'),
    ],
    [
      'a street address beside the IP address',
      'Name,Address,IP Address,Type,Lat,Long\nPeña Blvd,100 Peña Blvd,10.0.0.1:501,signal,39.5,-104.25\n#2 Ramp,,10.0.0.2,sign\n',
    ],
    ['a second column of addresses', CLEAN.replace('longitude', 'longitude,IP').replace('.25', '.25,10.9.9.9')],
    ['a repeated header', CLEAN + CLEAN.split('\n')[0]],
    [
      "an agency's own headings",
      'ID,Intersection Name,Type,IP Address,Port,Lat,Long,In Service,Cabinet\n7,Peña Blvd,ASC,10.0.0.1,501.0,39.5° N,104.25 W,Y,332\n' +
        '8,#2 Ramp,DMS,10.0.0.2,,N/A,N/A,TRUE,\n9,Old,gone,,,,,no,\n',
    ],
  ])('reads alike with %s', async (_, content) => {
    expect(await read(content)).toMatchObject([
      {
        name: 'Peña Blvd',
        address: 'udp://10.0.0.1:501',
        kind: 'signal',
        coordinates: { latitude: 39.5, longitude: -104.25 },
      },
      { name: '#2 Ramp', address: 'udp://10.0.0.2:161', kind: 'sign', coordinates: undefined },
    ]);
  });

  it('warns of two names for one device, but not of a sign and a station in one controller', async () => {
    const warnings: string[] = [];
    const rows = 'name,address,device\na,10.0.0.1,sign\nb,10.0.0.1,weather\nc,udp://10.0.0.1:161,sign\n';
    expect(await read(rows, 'city.csv', { onWarning: (text) => warnings.push(text) })).toHaveLength(3);
    expect(warnings).toEqual([expect.stringContaining('city.csv:4: c: a has the same address')]);
  });

  it('reports every bad row with its line and cause', async () => {
    const rows = [
      'Title',
      'name,address,device,poll,every,quirks,latitude,description',
      'a,10.0.0.1,signal,,,,,"two\nlines"',
      '',
      'a,10.0.0.2,signal',
      'b,10.0.0.256,signal',
      'c,10.0.0.3,tram',
      'd,,sign',
      'e,10.0.0.4,signal,phaseWalks.1',
      'f,10.0.0.5,signal,,500',
      'g,10.0.0.6,signal,,,odd',
      'h,10.0.0.7,signal,,,,45',
      'i,10.0.0.8,signal,communityNameAdmin',
      'j,serial:///dev/ttyS0?baud=1200&drop=1,signal',
      'k,serial:///dev/ttyS0?baud=9600&drop=2,signal',
      'l,serial:///dev/ttyS1?group=all,signal',
      'm,10.0.0.9,signal,,,,,Main St, north',
      '..,10.0.0.10,signal',
    ];
    expect(await faults(rows.join('\n'))).toEqual(
      [
        /^:6: a: an earlier device has the same name/,
        /^:7: b: bad address/,
        /^:8: c: device must be one of signal, sign, weather, other, not "tram"/,
        /^:9: d: the address is missing/,
        /^:10: e: .*phaseWalks.*phaseWalk/,
        /^:11: f: every needs a unit: 500ms or 500s/,
        /^:12: g: there is no quirk "odd"/,
        /^:13: h: give both latitude and longitude/,
        /^:14: i: .*a poll would publish it/,
        /^:16: k: .*baud is 9600 here but 1200/,
        /^:17: l: a group address never answers/,
        /^:18: m: the row has more cells than the header/,
        /^:19: \.\.: a URL cannot hold this name/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  it.each([
    ['name,address\na,b', ':1: the header has no column device'],
    ['', ': there is no header row'],
    ['name,address,device', ': the inventory has no devices'],
    ['name,address,device,Name\n', ':1: there are two columns named name'],
    ['name,address,device\na,h,sign\n"b,h,sign\nc,h,sign', ':3: a quote is not closed'],
    ['name,address,device,notes\na,h,sign,"open\nb,h,sign,"x"', ':2: a quote is not closed'],
    ['PK\x03\x04rest', ': this is a workbook'],
  ])('refuses %j', async (content, message) => {
    expect((await faults(content))[0]).toContain(message);
  });

  it('leaves bad rows out only when told to, and warns of whatever it passes over', async () => {
    const warnings: string[] = [];
    const options = { skipBadRows: true, onWarning: (text: string) => warnings.push(text) };
    const content = Buffer.from('name,address,device,comunity\né,h,sign\nb,h,tram', 'latin1');
    expect(await read(content, 'city.csv', options)).toMatchObject([{ name: 'é' }]);
    expect(warnings).toEqual(
      [/Windows-1252/, /not used: comunity/, /:3: b: .*left out/].map((each) => expect.stringMatching(each)),
    );
  });

  it('takes credentials from the cell, the environment or a file', async () => {
    const rows = ['0123', 'env:C', '${C}', 'file:c.txt', 'text:env:C', ''].map((cell, i) => `d${i},h,sign,${cell}`);
    const env = { C: 'from env', NTCIP_COMMUNITY: 'usual' };
    const devices = await read(
      `name,address,device,community\n${rows.join('\n')}`,
      'city.csv',
      { env },
      { 'c.txt': 'from file\r\n' },
    );
    expect(devices.map(({ community }) => community)).toEqual([
      '0123',
      'from env',
      'from env',
      'from file',
      'env:C',
      'usual',
    ]);
    expect(
      await faults('name,address,device,community,user,auth password\na,h,sign,env:GONE\nb,h,sign,,ops,tiny'),
    ).toEqual([
      ':2: a: community is to come from the environment variable GONE, which is not set',
      ':3: b: authPassword must have at least 8 characters',
    ]);
  });

  it('makes poll groups of names and objects', async () => {
    const devices = await read(
      'name,address,device,poll,every\na,h,signal\nb,h,signal,signal; sysUpTime phaseWalk.1,5\nc,h,weather,,1m',
    );
    expect(devices.map(polls)).toEqual([
      ['signal 1000 10'],
      ['signal 5000 10', 'objects 5000 2'],
      [expect.stringMatching(/^weather 60000/)],
    ]);
  });
});

describe('a YAML inventory', () => {
  it('has defaults, groups, anchors, and values that stay text', async () => {
    const text = `version: 1
defaults: { community: 0123, timeout: 500ms }
groups:
  signal: { every: 2s }
  rings: { objects: [ringStatus.1, ringStatus.2] }
devices:
  - &first { name: no, address: h, device: signal, poll: [signal, rings], every: 3s }
  - { <<: *first, name: 1.10, user: ops, auth_password: long enough, poll: ~ }
`;
    const devices = await read(text, 'city.yaml');
    expect(devices).toMatchObject([
      { name: 'no', community: '0123', timeoutMs: 500 },
      {
        name: '1.10',
        address: 'udp://h:161',
        user: { name: 'ops', auth: { protocol: 'sha256', password: 'long enough' } },
      },
    ]);
    expect(polls(devices[0])).toEqual(['signal 2000 10', 'rings 3000 2']);
  });

  it.each([
    ['a bare list', '- name: a\n  address: h\n  device: sign\n'],
    ['a map by name', 'devices:\n  a: { address: h, device: sign }\n'],
    ['JSON', '{"devices": [{"name": "a", "address": "h", "device": "sign"}]}'],
    ['a spreadsheet of devices', 'defaults: { device: sign }\ndevices: list.csv\n'],
  ])('may be %s, whatever its file is called', async (_, text) => {
    expect(await read(text, 'city.txt', {}, { 'list.csv': 'name,address\na,h' })).toMatchObject([
      { name: 'a', kind: 'sign' },
    ]);
  });

  it.each([
    ['version: 2\ndevices: []', ':1: the inventory has version 2, and this release reads 1'],
    ['devices:\n  - name: a\n    adress: h', ':3: there is no setting "adress"'],
    ['devices:\n  - name: a\n    name: b', ':3: name is given twice'],
    ['device:\n  - name: a', ':2: there is no section "device"'],
    ['groups:\n  g: { objects: [] }\ndevices: []', ':2: g: a poll group has 1 to 1000 objects'],
    ['devices:\n  - &a { <<: *a }', ':2: merges go more than 8 deep'],
    ['devices:\n  - community: *hush', ':2: a value that starts with * needs quotes'],
    ['devices:\n  - community: "hush\n', 'this is not valid YAML'],
  ])('refuses %j', async (content, message) => {
    const [fault] = await faults(content, 'city.yaml');
    expect(fault).toContain(message);
    expect(fault).not.toContain('hush');
  });
});

it.each([
  ['inventory.csv', 6],
  ['inventory.yaml', 4],
])('reads the sample %s without a warning', async (name, count) => {
  const options = { env: { SIGN_COMMUNITY: 'x' }, onWarning: expect.unreachable };
  expect(await readInventory(join(ROOT, 'deploy/fleet', name), options)).toHaveLength(count);
});
