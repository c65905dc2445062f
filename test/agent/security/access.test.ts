import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { listen } from '../../../agent/links/listen.ts';
import { bindUdp } from '../../../agent/links/udp.ts';
import { auditToFile } from '../../../agent/security/audit-file.ts';
import { Policy } from '../../../agent/security/policy.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { scratchFolder } from '../../support/programs.ts';
import { at, bind, rig, text, word } from '../rig.ts';

// No socket is opened here, so the rules for other addresses are tested with nothing sent to one.
vi.mock('../../../agent/links/udp.ts', async (original) => ({
  ...(await original()),
  bindUdp: vi.fn(async () => ({ port: 161, close: async () => undefined })),
}));

const admin = { community: 'administrator' };
const from = (source: string, exposed = true) => ({ link: 'test', source, exposed });
const SFMP_GET = '80 14 01 04 03 63 01 00';
const renamed = [bind(tmp.communityNameUser, 'operators', 1), bind(tmp.communityNameAdmin, 'supervisors')];

describe('communities', () => {
  it('hide the security node from all but the administrator', () => {
    const { ask } = rig();
    const name = at(tmp.communityNameAdmin);
    expect(ask('get', [name], { version: 'v1' }).outcome).toBe('noSuchName 1');
    expect(ask('get-next', [tmp.security]).varbinds[0].oid).not.toContain(`${tmp.security}.`);
    expect(ask('set', [bind(tmp.communityNameAdmin, 'mine-now')]).outcome).toBe('noAccess 1');
    expect(ask('get-next', [tmp.security], admin).varbinds).toEqual([bind(tmp.communityNameAdmin, 'administrator')]);
  });

  it('stop working once renamed, also after a restart', () => {
    const { ask, agent } = rig();
    ask('set', renamed, admin);
    agent.restart();
    const works = (community: string) => ask('get', [at(word)], { community }) !== undefined;
    expect(['public', 'Public', 'administrator', '', '\0'.repeat(6), 'operators', 'supervisors'].filter(works)).toEqual(
      ['operators', 'supervisors'],
    );
  });

  it('take Public for public, with its mask, unless Public has a row of its own', () => {
    const { ask } = rig();
    const write = () => ask('set', [bind(word, 1)], { community: 'Public' }).outcome;
    expect(write()).toBe('noError 0');
    ask('set', [bind(tmp.communityNameAccessMask, 0, 1)], admin);
    expect(write()).toBe('noAccess 1');
    ask('set', [bind(tmp.communityNameUser, 'Public', 2)], admin);
    expect(write()).toBe('noError 0');
  });

  it.each([0, 0xffff])('with the mask %i only read', (mask) => {
    const { ask } = rig();
    ask('set', [bind(tmp.communityNameUser, 'readers', 2), bind(tmp.communityNameAccessMask, mask, 2)], admin);
    expect(ask('set', [bind(word, 1)], { community: 'readers' }).outcome).toBe('noAccess 1');
    expect(ask('set', [bind(word, 1)], { community: 'readers', version: 'v1' }).outcome).toBe('noSuchName 1');
    expect(ask('get', [at(word)], { community: 'readers' }).values).toEqual([25]);
  });
});

describe('off loopback', () => {
  const ANY = 'udp://0.0.0.0:161';

  it('the agent refuses the factory communities before it binds', async () => {
    const { agent, ask } = rig();
    vi.mocked(bindUdp).mockClear();
    await expect(listen(ANY, agent)).rejects.toThrow(/factory community names are in use \(administrator, public\)/);
    ask('set', [renamed[1]], admin);
    await expect(listen('udp://[::]:161', agent)).rejects.toThrow(/\(public\)/);
    expect(bindUdp).not.toHaveBeenCalled();
  });

  it.each([{ allowFactoryCommunities: true }, { protocols: { snmpV1: false, snmpV2c: false, sfmp: false } }])(
    'it starts with %j, and then takes no STMP, even from this host',
    async (options) => {
      const { agent, logged } = rig({ policy: new Policy(options) });
      const send = vi.fn();
      await listen(ANY, agent);
      vi.mocked(bindUdp).mock.lastCall[2](fromHex('81'), { address: '127.0.0.1' }, send);
      expect(send).not.toHaveBeenCalled();
      expect(logged).toEqual([expect.stringContaining('not among stmp.sources')]);
    },
  );

  it.each(['public', 'Public'])('the factory name %s does not work if it is put back', (community) => {
    expect(rig().ask('get', [at(word)], { community, origin: from('192.0.2.1') })).toBeUndefined();
  });

  it('STMP is taken from the listed sources alone', () => {
    const { hex } = rig({ policy: new Policy({ stmpSources: ['192.0.2.0/25', '2001:db8::1'] }) });
    const listed = ['192.0.2.127', '::ffff:192.0.2.1', '2001:db8::1'];
    expect([...listed, '192.0.2.128', '2001:db8::2', '127.0.0.1'].filter((source) => hex('81', from(source)))).toEqual(
      listed,
    );
  });
});

it.each(['snmpV1', 'snmpV2c', 'stmp', 'sfmp'])('%s can be switched off alone', (protocol) => {
  const { ask, hex } = rig({ policy: new Policy({ protocols: { [protocol]: false } }) });
  const replies = {
    snmpV1: ask('get', [at(word)], { version: 'v1' }),
    snmpV2c: ask('get', [at(word)]),
    stmp: hex('81'),
    sfmp: hex(SFMP_GET),
  };
  expect(Object.keys(replies).filter((name) => !replies[name])).toEqual([protocol]);
});

it('STMP can be made read-only', () => {
  const { define, hex } = rig({ policy: new Policy({ stmpReadOnly: true }) });
  define(1, at(word));
  expect([hex('91 00 01'), hex('81')]).toEqual(['E1 04 01', 'C1 00 19']);
});

describe('the rate limit', () => {
  const answered = ({ hex }, origin, count: number) =>
    Array.from({ length: count }, () => hex(SFMP_GET, origin)).filter(Boolean).length;

  it('holds for each source apart, and refills', () => {
    const device = rig({ policy: new Policy({ rate: { perSecond: 10, burst: 5 } }) });
    expect([answered(device, from('127.0.0.1', false), 20), answered(device, from('127.0.0.2', false), 20)]).toEqual([
      5, 5,
    ]);
    device.clock.advance(300);
    expect(answered(device, from('127.0.0.1', false), 20)).toBe(3);
    expect(device.logged).toHaveLength(1);
  });

  it('is by default off on loopback and on elsewhere', () => {
    const device = rig({ policy: new Policy({ allowFactoryCommunities: true }) });
    expect([answered(device, from('127.0.0.1', false), 2100), answered(device, from('192.0.2.1'), 2100)]).toEqual([
      2100, 2000,
    ]);
  });
});

describe('the audit log', () => {
  it('has every set by every protocol, and no secret', () => {
    const entries = [];
    const { ask, hex, define } = rig({ audit: (entry) => entries.push(entry) });
    define(1, at(word));
    entries.length = 0;
    ask('set', [bind(text, 'A'), bind(word, 70_000)], { origin: from('127.0.0.9', false) });
    hex('A1 00 02');
    hex('90 16 01 04 03 63 01 00 00 03');
    ask('get', [at(word)]);
    ask('set', renamed, admin);
    expect(entries).toMatchObject([
      {
        time: '2026-01-05T12:00:00.000Z',
        source: '127.0.0.9',
        who: 'community 1',
        refused: { status: 'wrongValue', index: 2 },
      },
      { protocol: 'stmp', writes: [{ object: 'word.0', value: 2 }], refused: undefined },
      { protocol: 'sfmp', writes: [{ object: 'word.0', value: 3 }] },
      { who: 'the administrator community' },
    ]);
    expect(entries[3].writes).toEqual([{ object: 'communityNameUser.1' }, { object: 'communityNameAdmin.0' }]);
  });

  it('failing does not undo or hide a set', () => {
    const { set, logged } = rig({ audit: () => JSON.parse('') });
    expect([set(bind(word, 1)), logged]).toEqual(['noError 0', [expect.stringContaining('the audit log failed')]]);
  });

  it('moves a full file aside', () => {
    const file = join(scratchFolder(), 'audit.jsonl');
    const { set } = rig({ audit: auditToFile(file, 200) });
    for (const value of [1, 2, 3]) set(bind(word, value));
    const values = (name: string) =>
      readFileSync(name, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).writes[0].value);
    expect([values(`${file}.1`), values(file)]).toEqual([[1, 2], [3]]);
  });
});
