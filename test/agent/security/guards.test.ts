import { describe, expect, it } from 'vitest';
import { EngineIdentity } from '../../../agent/security/engine-identity.ts';
import { isLoopback } from '../../../agent/security/origin.ts';
import { Policy } from '../../../agent/security/policy.ts';
import { RateLimiter } from '../../../host/rate-limit.ts';
import { ReplayGuard } from '../../../agent/security/replay.ts';
import { permissionsOf } from '../../../agent/security/rights.ts';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import { encodeSfmp } from '../../../codec/ntcip/sfmp.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { chap } from '../../../mibs/generated/ntcip8004.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';
import { at, bind, NODE, percent, rig, word } from '../rig.ts';

describe('a view', () => {
  const rightsTo = (object, grant) => {
    const { mayRead, mayWrite } = permissionsOf({ access: 'read-write', ...grant });
    return [mayRead(object), mayWrite(object)];
  };

  it.each([
    ['excludes one instance', { exclude: [at(percent, 2)] }],
    ['excludes a node above', { exclude: [NODE] }],
    ['includes only one instance', { include: [at(percent, 2)] }],
  ])('that %s leaves the whole column out', (_, view) => {
    expect(rightsTo(percent, { view })).toEqual([false, false]);
    expect(rightsTo(percent, { writeView: view })).toEqual([true, false]);
  });

  it('has the CHAP secrets only for the administrator', () => {
    const secret = { oid: `${chap}.2.1.4` };
    expect(rightsTo(secret, {})).toEqual([false, false]);
    expect(rightsTo(secret, { access: 'administrator' })).toEqual([true, true]);
  });
});

describe('a community name', () => {
  it.each(['publi', 'public2', 'publid', 'qublic'])('that is nearly right, like %s, gets no answer', (community) => {
    expect(rig().ask('get', [at(word)], { community })).toBeUndefined();
  });

  it('is kept out of the audit log when its OID is mistyped', () => {
    const entries = [];
    const oid = `${tmp.security}.99.0`;
    const mistyped = { ...bind(tmp.communityNameAdmin, 'supervisors'), oid };
    rig({ audit: (entry) => entries.push(entry) }).ask('set', [mistyped], { community: 'administrator' });
    expect(entries[0].writes).toEqual([{ object: oid }]);
  });

  it.each(['snmpV1', 'snmpV2c', 'sfmp'])('is in use while %s alone is on', (protocol) => {
    const protocols = { snmpV1: false, snmpV2c: false, sfmp: false, [protocol]: true };
    expect(new Policy({ protocols }).usesCommunities).toBe(true);
  });
});

describe('SFMP', () => {
  const request = (fields) => toHex(encodeSfmp({ requestNumber: 1, ...fields }));

  it('hides the security node from a user, for gets and sets', () => {
    const { hex } = rig();
    const oid = at(tmp.communityNameAdmin);
    expect(hex(request({ type: 'get', oid }))).toMatch(/^E0 18 01 02 /);
    expect(hex(request({ type: 'set', oid, data: Uint8Array.of(8, ...toOctets('mine-now')) }))).toMatch(
      /^E0 18 01 02 /,
    );
  });

  it('tells a reader that it may not write, before it looks at the value', () => {
    const { ask, hex } = rig();
    ask('set', [bind(tmp.communityNameAccessMask, 0, 1)], { community: 'administrator' });
    expect(hex(request({ type: 'set', oid: at(word), data: Uint8Array.of(1) }))).toMatch(/^E0 18 01 04 /);
  });
});

it('takes no address for loopback merely for holding 127', () => {
  const addresses = ['127.0.0.1', '::ffff:127.0.0.1', '192.0.127.1', '::ffff:192.0.127.1'];
  expect(addresses.map(isLoopback)).toEqual([true, true, false, false]);
});

it.each(['192.0.2.0/33', '2001:db8::/129'])('refuses the source %s', (source) => {
  expect(() => new Policy({ stmpSources: [source] })).toThrow(expect.objectContaining({ code: 'bad-source' }));
});

describe('the rate limit', () => {
  const rate = { perSecond: 1, burst: 1 };

  it('needs a whole token, and saves up no more than the burst', () => {
    const limiter = new RateLimiter(rate);
    expect([0, 500, 60_000, 60_000].map((now) => limiter.admits('a', now))).toEqual([true, false, true, false]);
  });
});

describe('against replay', () => {
  it('the count of boots leaps when the latest state was lost', () => {
    const boots = (fellBack: boolean) =>
      new EngineIdentity({ storage: Object.assign(new MemoryStorage(), { fellBack }) }, new VirtualClock()).boots;
    expect(boots(false)).toBe(1);
    expect(boots(true)).toBeGreaterThanOrEqual(1000);
  });

  it('a forgotten set stays refused when an older one is forgotten after it', () => {
    const guard = new ReplayGuard();
    const times = [100, 50, ...Array(4096).fill(200)];
    times.forEach((time, i) => guard.once(`${i}`, time, () => ({ errorStatus: 0, errorIndex: 0 })));
    expect(guard.isForgotten(100)).toBe(true);
  });
});
