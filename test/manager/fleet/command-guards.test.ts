import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate, MemoryNetwork, VirtualClock } from '../../../agent/testing/index.ts';
import { HIDDEN, parseCommand, resultOf, withoutSecrets } from '../../../manager/fleet/commands.ts';
import { Fleet } from '../../../manager/fleet/index.ts';
import { DeviceError } from '../../../manager/links/errors.ts';
import { Catalog } from '../../../mibs/catalog/catalog.ts';

const writes = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`phaseWalk.${i}`, 1]));

describe('a command', () => {
  it.each([
    ['two verbs', { show: 'A', blank: true }, /just one of/],
    ['a misspelt field', { show: 'A', minuets: 5 }, /"minuets" is no field/],
    ['"blank": false', { blank: false }, /"blank" takes true/],
    ['minutes as text', { show: 'A', minutes: '5' }, /"minutes" must be a number/],
    ['nothing to set', { set: {} }, /1 to 100 objects/],
    ['101 objects', { set: writes(101) }, /1 to 100 objects/],
    ['null for a value', { set: { 'sysName.0': null } }, /a number or text/],
  ])('is refused with %s', (_, json, reason) => {
    expect(() => parseCommand(json)).toThrow(reason);
  });

  it('may set 100 objects', () => {
    expect(parseCommand({ set: writes(100) })).toEqual({ set: writes(100) });
  });
});

describe('the audit trail', () => {
  it.each([
    ['a community name', 'communityNameAdmin.0'],
    ['a misspelt name', 'comunityNameAdmin.0'],
    ['a CHAP secret', '1.3.6.1.4.1.1206.4.1.1.1.2.1.4.1'],
    ['a key in usmUserTable', '1.3.6.1.6.3.15.1.2.2.1.6.1'],
    ['a name in snmpCommunityTable', '1.3.6.1.6.3.18.1.1.1.2.1'],
  ])('hides the value of %s', (_, name) => {
    const entry = { command: { set: { [name]: 'hush', 'sysName.0': 'open' } } };
    expect(withoutSecrets(entry, Catalog.builtIn).command.set).toEqual({ [name]: HIDDEN, 'sysName.0': 'open' });
  });

  it.each(['bad-value', 'bad-hex'])('hides a complaint of %s about a secret, which may quote it', (code) => {
    const entry = { command: { set: { 'communityNameAdmin.0': 'hush' } }, code, error: '"hush" will not do' };
    expect(JSON.stringify(withoutSecrets(entry, Catalog.builtIn))).not.toContain('hush');
  });
});

describe('the outcome of a command that threw', () => {
  it.each(['unconfirmed', 'timeout', 'link-down', 'closed'])('%s is in doubt only if anything was sent', (code) => {
    const error = new DeviceError(code, 'no answer');
    expect([resultOf(error, true).outcome, resultOf(error, false).outcome]).toEqual(['unconfirmed', 'rejected']);
  });

  it('is in doubt after an abort, and a failure after a refusal', () => {
    expect(resultOf(new Error('stopping'), true, true).outcome).toBe('unconfirmed');
    expect(resultOf(new DeviceError('refused', 'badValue'), true).outcome).toBe('failed');
  });
});

describe('a fleet', () => {
  async function slowSign(history?) {
    const [clock, network] = [new VirtualClock(), new MemoryNetwork()];
    const sign = await emulate('sign', { clock, inMemory: network, faults: { delayMs: 10 } });
    const settings = { name: 'sign', kind: 'sign', address: sign.address, community: 'administrator' };
    const fleet = new Fleet([settings], { clock, transport: network, history });
    onTestFinished(async () => {
      await clock.until(fleet.close());
      await sign.close();
    });
    return { clock, fleet, show: () => fleet.command('sign', { show: 'FOG' }, { source: 'test' }) };
  }

  it('finishes a command of several requests before it stops', async () => {
    const { clock, fleet, show } = await slowSign();
    const result = show();
    await clock.advanceAsync(15);
    await clock.until(fleet.close());
    expect(await result).toEqual({ outcome: 'done' });
  });

  it('has the outcome of a command saved before it tells it', async () => {
    const [held, saved] = [[], []];
    const { clock, show } = await slowSign({
      standingAlarms: () => [],
      add: (_kind, _time, _device, { outcome }) => held.push(outcome),
      flush: () => clock.sleep(5).then(() => saved.push(...held.splice(0))),
    });
    expect(await clock.until(show().then(() => [...saved]))).toEqual(['started', 'done']);
  });

  it("hides a secret that is written through a device's own client", async () => {
    const { clock, fleet } = await slowSign();
    const sets = [];
    fleet.on('audit', ({ command }) => sets.push(command.set));
    await clock.until(fleet.device('sign').client.set([['communityNameUser.2', 'hush-hush']]));
    expect(sets).toEqual([{ 'communityNameUser.2': HIDDEN }]);
  });
});
