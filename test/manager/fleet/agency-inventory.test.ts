import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { type InventoryOptions, readInventory } from '../../../manager/fleet/index.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

function saved(content: string | Uint8Array) {
  const file = join(scratchFolder(), typeof content === 'string' ? 'city.csv' : 'city.xlsx');
  writeFileSync(file, content);
  return file;
}

async function read(content: string | Uint8Array, options: InventoryOptions = {}) {
  const warnings: string[] = [];
  const onWarning = (text: string) => warnings.push(text.replace(/^.*?city\.\w+/, ''));
  const devices = await readInventory(saved(content), { env: {}, onWarning, ...options });
  return { devices, names: devices.map(({ name }) => name), warnings };
}

/** One signal with these cells. */
async function row(cells: Record<string, string>, options?: InventoryOptions) {
  const all = { name: 'a', address: '10.0.0.1', device: 'signal', ...cells };
  const quoted = Object.values(all).map((cell) => `"${cell.replaceAll('"', '""')}"`);
  const { devices, warnings } = await read(`${Object.keys(all)}\n${quoted}`, options);
  return { ...devices[0], warnings };
}

describe('headings', () => {
  it.each([
    ['Signal ID,Controller IP,NTCIP Port,Read Community,Lat/Long', { name: '7', community: 'x' }],
    ['Location,"IP\nAddress",IP Port,Notes,GPS (WGS 84)', { name: '7', description: undefined }],
    ['LocationIdentifier,IPAddress,Port,PrimaryName,Coordinates', { name: '7', description: 'x' }],
    ['Main Street,IP:Port,Port #,Cross Street,Lat / Lon', { name: '7.0 & x' }],
  ])('are known in %j', async (header, more) => {
    const { devices } = await read(`${header}\n7.0,10.0.0.1,501,x,"44.5, -93.25"`, { device: 'ASC' });
    const coordinates = { latitude: 44.5, longitude: -93.25 };
    expect(devices).toMatchObject([{ address: 'udp://10.0.0.1:501', kind: 'signal', coordinates, ...more }]);
  });

  it('that are only likely give way to sure ones, and never cost a row', async () => {
    const { devices, warnings } = await read(
      'Signal Name,ID,IP,Type,X,Y,Drop ID,NTCIP Port\nMain,7,h,CCTV,480000,4980000,1,501',
    );
    expect(devices).toMatchObject([{ name: '7', kind: 'other', address: 'udp://h:501', coordinates: undefined }]);
    expect(warnings.join('\n')).toMatch(
      /not used: Signal Name\n:2: Drop ID is not used here.*\n:2: Y and X is not used/,
    );
  });

  it.each([
    ['Device,Management IP,Port (UDP),Device Type\nMain,h,501,signal', {}],
    ['Device,Modem IP,Controller NTCIP Port\nMain,h,501', { device: 'signal' }],
    ['N/S Street,E/W Street,IP,Port,Device\nMain,,h,501,signal', {}],
  ])('give a name in %j', async (text, options) => {
    expect((await read(text, options)).devices).toMatchObject([
      { name: 'Main', address: 'udp://h:501', kind: 'signal' },
    ]);
  });

  it.each([
    ['PTZ Camera', 'other'],
    ['FIRCamera', 'other'],
    ['RampController', 'other'],
    ['Dynamic Message Sign (DMS)', 'sign'],
    ['Portable sign controller', 'sign'],
    ['RWIS/ESS', 'weather'],
    ['ASC/3', 'signal'],
  ])('find the kind in %j, whatever --device says', async (device, kind) => {
    expect(await row({ device }, { device: 'weather' })).toMatchObject({ kind });
  });

  it('do not guess between two kinds', async () => {
    await expect(row({ device: 'Signal cabinet UPS' })).rejects.toThrow('device must be one of');
  });

  it('can be chosen, or put out of use', async () => {
    const text = 'name,Cab,Where,Type,User\nx,7,h,Cobalt,tech1';
    await expect(read(text)).rejects.toThrow('give --column address=HEADING');
    await expect(read(text, { columns: { address: 'Were' } })).rejects.toThrow('no column Were; it has name, Cab');
    await expect(read(text, { columns: { adress: 'Where' } })).rejects.toThrow('there is no field "adress"');
    const { devices, warnings } = await read(text, {
      columns: { name: 'cab', address: 'Where', user: '' },
      device: 'signal',
    });
    expect(devices).toMatchObject([{ name: '7', address: 'udp://h:161', kind: 'signal', user: undefined }]);
    expect(warnings).toContain(':2: "Cobalt" is no kind of device, and is taken for signal');
  });

  it('are explained by --check, which keeps its output to a line a device', async () => {
    const file = saved('Signals\nCab,IP,Host,User\n7,10.0.0.1,h,tech1');
    const { stdout, stderr } = await ntcip(['fleet', file, '--check', '--device', 'signal', '--column', 'name=Cab']);
    expect(stdout).toBe('7  signal  udp://10.0.0.1:161  SNMPv3\n');
    expect(stderr).toMatch(
      /Cab +-> +name\n.*\n +Host +-> +not used \(IP is the address\)\n.*turns SNMPv3 on\)\n +line 1 is above/,
    );
  });
});

it('has a word for each row that might be a device and is left out', async () => {
  const { names, warnings } = await read(
    [
      'x,early,10.0.0.9,signal',
      'Asset,name,address,device,enabled',
      '#N/A,a,10.0.0.1,signal',
      '#REF!,b,10.0.0.2,signal',
      '# a remark',
      '#B7,c,10.0.0.3,signal',
      '1,d,10.0.0.4,signal,no',
      '2,e,10.0.0.5,signal,Retired',
      'District 2,,,',
      '#N/A,#N/A,#N/A,#N/A',
      '"open,f,10.0.0.6,signal\n3",g,10.0.0.7,signal',
      '"4\n5,h,10.0.0.8,",i,10.0.0.10,signal',
      'Total,9,,',
    ].join('\n'),
  );
  expect(names).toEqual(['a', 'b', 'g', 'i']);
  expect(warnings.slice(1).map((text) => parseInt(text.slice(1)))).toEqual([1, 6, 9, 10, 11, 15, 7]);
  expect(warnings.at(-1)).toBe(':7: left out, as it is not enabled (also line 8)');
});

describe('an address', () => {
  it.each([
    ...[
      '010.020.100.200',
      "'10.20.100.200",
      '="10.20.100.200"',
      '10. 20. 100. 200',
      '10,20,100,200',
      '10.20.100.200/24',
    ],
    ...['http://10.20.100.200/index.html', '\u200e10.20.100.200.', '10.20.100.200 : 161', '10.20.100.200 port 161'],
  ])('may be typed as %j', async (address) => {
    expect(await row({ address })).toMatchObject({ address: 'udp://10.20.100.200:161', warnings: [] });
  });

  it.each<[Record<string, string>, string, InventoryOptions?]>([
    [{ address: '10100200101' }, 'udp://10.100.200.101:161'],
    [{ address: 'fd00::7', port: '24,001' }, 'udp://[fd00::7]:24001'],
    [{ port: '501/tcp', drop: '0' }, 'tcp://10.0.0.1:501'],
    [{ protocol: 'NTCIP over TCP/IP', port: 'N/A' }, 'tcp://10.0.0.1:161'],
    [{ protocol: 'PMPP', port: '4001', drop: '5' }, 'pmpp+tcp://10.0.0.1:4001?drop=5'],
    [{ protocol: 'PMPP/UDP', port: '4001', drop: '5' }, 'pmpp+udp://10.0.0.1:4001?drop=5'],
    [{ port: '4001', drop: '5' }, 'pmpp+udp://10.0.0.1:4001?drop=5', { dropLink: 'pmpp+udp' }],
    [{ drop: '1' }, 'udp://10.0.0.1:161', { dropLink: 'none' }],
    [{ address: 'com3', drop: '2' }, 'serial://COM3?baud=9600&drop=2', { dropLink: 'none' }],
  ])('is put together from %j', async (cells, address, options) => {
    expect((await row(cells, options)).address).toBe(address);
  });

  it.each([
    [{ address: '1.01E+10' }, 'format the column as text'],
    [{ address: '2130706433' }, 'format the column as text'],
    [{ address: 'http://10.0.0.1:8080' }, 'there is no scheme http'],
    [{ address: '10.0.0.1 / 10.0.0.2' }, 'bad address "10.0.0.1 / 10.0.0.2"'],
    [{ drop: '5' }, 'drop 5 needs a PMPP link: give --drop-link'],
    [{ address: 'udp://h', protocol: 'TCP' }, 'another column says tcp'],
    [{ protocol: 'AB3418' }, 'protocol must be one of'],
    [{ protocol: 'SNMPv3' }, 'put the version in a column'],
  ])('is refused with %j', (cells, message) => expect(row(cells)).rejects.toThrow(message));
});

describe('coordinates', () => {
  it.each<Record<string, string>>([
    { lat: `44°30'36"N`, long: '93º 15′ 00″ W' },
    { lat: '４４．５１', long: '93.25-' },
    { lat: 'N 44 30.6', long: '-93:15:00' },
    { lat: '44,51 north', long: '(93.25)' },
    ...['44.51,-93.25', '(44.51, −93.25)', '44,51; -93,25', '44,51 -93,25', '44,51,-93,25', '93.25 W 44.51 N'].map(
      (GPS) => ({ GPS }),
    ),
    { GPS: `44°30'36.0"N 93°15'00.0"W` },
    { GPS: 'POINT (-93.25 44.51)' },
    { GPS: 'https://maps.example/@44.51,-93.25,17z' },
    { 'Lon/Lat': '-93.25 / 44.51' },
  ])('may be typed as %j', async (cells) => {
    expect((await row(cells)).coordinates).toEqual({ latitude: 44.51, longitude: -93.25 });
  });

  it.each([
    ['-93.25', 'swapped'],
    ['44.510.123', 'lost its decimal point'],
    ['44 61 00', 'must be degrees'],
  ])('are refused with the latitude %s', (lat, message) => expect(row({ lat, long: '44' })).rejects.toThrow(message));

  it.each(['44,51', '44 30 15'])('are not guessed from %s', async (GPS) => {
    expect(await row({ GPS })).toMatchObject({ coordinates: undefined, warnings: [expect.stringContaining(GPS)] });
  });
});

describe('a workbook', () => {
  function cell(value: string | number, reference: string) {
    if (typeof value === 'number') return `<c r="${reference}"><v>${value}</v></c>`;
    if (value.startsWith('<')) return `<c r="${reference}"${value.slice(2)}</c>`;
    if (value.startsWith('#')) return `<c r="${reference}" t="e"><f>NA()</f><v>${value}</v></c>`;
    return `<c r="${reference}" t="inlineStr"><is><t>${value}</t></is></c>`;
  }

  /** A sheet is its rows, or their XML. */
  function workbook(sheets: Record<string, (string | number)[][] | string>, merged: string[] = []) {
    const names = Object.keys(sheets);
    const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
    const each = (make: (name: string, i: number) => string) => names.map(make).join('');
    const parts: Record<string, string> = {
      'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${each((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`)}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': `<Relationships>${each((name, i) => `<Relationship Id="r${i}" Type="${type}/${name === 'Chart' ? 'chart' : 'work'}sheet" Target="worksheets/s${i}.xml"/>`)}</Relationships>`,
    };
    for (const [i, rows] of Object.values(sheets).entries()) {
      const xml =
        typeof rows === 'string'
          ? [rows]
          : rows.map(
              (cells, y) =>
                `<row r="${y + 1}">${cells.map((value, x) => cell(value, `${'ABCDEF'[x]}${y + 1}`)).join('')}</row>`,
            );
      const merges = i === names.length - 1 ? merged.map((ref) => `<mergeCell ref="${ref}"/>`).join('') : '';
      parts[`xl/worksheets/s${i}.xml`] =
        `<worksheet><sheetData>${xml.join('')}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`;
    }
    return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
  }

  const city = workbook({
    Notes: [['Kept by the signal shop']],
    Signals: [
      ['Signals'],
      [],
      ['Signal ID', 'IP', 'Port', 'Type', 'Lat', 'Long'],
      [1001, '10.0.0.1', 501, 'ASC', 0.1 + 0.2, -93],
    ],
    Signs: [
      ['name', 'address', 'device', 'community'],
      ['Peña', '10.0.0.2', 'DMS', '#N/A'],
    ],
  });

  it('gives the devices of every sheet that has a header, and names the rest', async () => {
    const { devices, warnings } = await read(city);
    expect(devices).toMatchObject([
      { name: '1001', address: 'udp://10.0.0.1:501', coordinates: { latitude: 0.3, longitude: -93 } },
      { name: 'Peña', kind: 'sign' },
    ]);
    expect(warnings.join('\n')).toMatch(
      /^\[Notes\].*left out.*\n: 2 sheets.*\n\[Signs\]:2: the formula for its community/,
    );
  });

  it('loses no row or port whose formula was saved without its value', async () => {
    const [unsaved, empty] = ['<c><f>A2</f><v></v>', '<c t="str"><f>""</f><v></v>'];
    const rows = [
      ['name', 'address', 'port'],
      ['a', 'h', empty],
      [unsaved, unsaved],
      ['c', 'i', '<c t="str"><f t="shared" si="0"/>'],
    ];
    const { names, warnings } = await read(workbook({ rows }), { device: 'signal', skipBadRows: true });
    expect(names).toEqual(['a']);
    expect(warnings.join('\n')).toMatch(/^:3: left out.*formula.*\n:4: the formula for its port.*without its value/);
  });

  it('gives a merged cell to each of its rows, beside a chart and a time of day', async () => {
    const rows = [
      ['name', 'address', 'port', 'device', 'visited'],
      ['a', 'h', 501, 'DMS', '<c t="d"><v>03:04:00</v>'],
      ['b', 'i'],
      [],
      ['c', 'j'],
    ];
    const { devices } = await read(workbook({ Chart: '', rows }, ['C2:C4', 'D2:D5']));
    expect(devices.map(({ address, kind }) => `${kind} ${address}`)).toEqual([
      'sign udp://h:501',
      'sign udp://i:501',
      'sign udp://j:161',
    ]);
  });

  it('gives one sheet when told', async () => {
    expect((await read(city, { sheet: 'signs' })).names).toEqual(['Peña']);
    await expect(read(city, { sheet: 'x' })).rejects.toThrow('there are Notes, Signals, Signs');
  });

  it('is refused if it is cut short, or its cells lie too far apart', async () => {
    await expect(read(city.subarray(0, 600))).rejects.toThrow('damaged');
    await expect(read(workbook({ a: `<row r="1000000">${cell(1, 'XFD1000000')}</row>` }))).rejects.toThrow(
      'at most 5000000 cells',
    );
  });
});
