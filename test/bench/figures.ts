import { decodeFastInfoset, encodeFastInfoset } from '../../codec/fast-infoset/index.ts';
import { measureIpdr } from '../../codec/ipdr/index.ts';
import { type CycleCost, planBudget } from '../../manager/index.ts';
import { readAnnexD, vocabularyOf } from '../codec/fast-infoset/annex-d.ts';
import { measure, STATUS } from '../manager/budget/measure.ts';

// Figures that do not depend on the machine, each in the words of the page that gives it.

const whole = (value: number) => Math.round(value).toLocaleString('en-US');
const row = (...cells: (string | number)[]) => `| ${cells.join(' | ')} |`;

export async function budget() {
  const rows = [];
  const firstS = {};
  for (const baud of [1200, 9600]) {
    for (const protocol of ['snmp', 'sfmp', 'stmp'] as const) {
      const line = { baud, drops: 4 };
      const both = [planBudget(STATUS, line)[protocol] as CycleCost, await measure(STATUS, protocol, line)] as const;
      const octets = both.map(({ requestOctets, replyOctets }) => whole(requestOctets + replyOctets));
      const cycles = both.map(({ cycleMs }) => `${whole(cycleMs)} ms`);
      const difference = Math.abs(both[0].cycleMs / both[1].cycleMs - 1) * 100;
      rows.push(row(baud, protocol.toUpperCase(), ...octets, ...cycles, `${difference.toFixed(1)}%`));
      if (protocol === 'stmp') firstS[baud] = whole(both[1].firstMs / 1000);
    }
  }
  return [...rows, `first cycle took ${firstS[1200]} s at 1200 bit/s and ${firstS[9600]} s at 9600`];
}

/** The record of IPDR/XDR 2.1, under the least header that the format allows. */
export async function ipdr() {
  const fields = [
    ['subscriberId', 'string', 'joe'],
    ['ipAddress', 'ipdr:ipV4Addr', '192.168.2.64'],
    ['nasIdentifier', 'string', 'nas1.foo.com'],
    ['acctInputOctets', 'unsignedInt', 13444],
    ['acctOutputOctets', 'unsignedInt', 77777],
  ] as const;
  const data = Object.fromEntries(fields.map(([name, , value]) => [name, value]));
  const attributes = fields.map(([name, type]) => ({ name, type }));
  const { octets, xmlOctets } = await measureIpdr([
    { kind: 'HEADER', startTime: 0, docId: '00000000-0000-0000-0000-000000000000' },
    { kind: 'RECORDDESC', descriptorId: 1, typeName: 'AA-Type', attributes },
    ...Array(10_000).fill({ kind: 'IPDRREC', descriptorId: 1, data }),
    { kind: 'DOCEND', endTime: 0 },
  ]);
  return [`${whole(octets)} octets against ${whole(xmlOctets)}: **${(xmlOctets / octets).toFixed(1)} times**`];
}

/** The order is the standard's, and is not kept here: give its XML, or have the standard in ../shared. */
export function fastInfoset(order = decodeFastInfoset(readAnnexD().tableD8)) {
  const size = (options: Parameters<typeof encodeFastInfoset>[1]) => whole(encodeFastInfoset(order, options).length);
  return [
    row(`The order of annex D, ${whole(Buffer.byteLength(order))} octets of XML`, 'Octets'),
    row('`--index-below 6`, as in the standard: the same octets as table D.8', size({ indexBelow: 6 })),
    row('Default options', size({})),
    row('`--encodings all`', size({ encodings: 'all' })),
    row(
      '`--index-below 6` with the external vocabulary of D.4',
      size({ indexBelow: 6, vocabulary: vocabularyOf(order) }),
    ),
  ];
}
