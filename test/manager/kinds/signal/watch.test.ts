import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { draw } from '../../../../manager/kinds/signal/cli/watch/picture.ts';
import { Watcher } from '../../../../manager/kinds/signal/cli/watch/watcher.ts';
import { ntcip } from '../../../support/programs.ts';
import { rig } from '../../client/rig.ts';

describe('ntcip watch', () => {
  it('draws a picture that fits 80 by 24 and reads without colour', async () => {
    const { client, device, clock, run } = await rig();
    const watcher = await Watcher.start(client, {});
    const picture = async () => draw(await run(watcher.look())).lines(Infinity, false);
    device.hardware.pressButton(4);
    device.hardware.setDetector(4, true);
    clock.advance(500);
    const rows = await picture();
    expect(rows.length).toBeLessThanOrEqual(24);
    expect(Math.max(...rows.map((row) => row.length))).toBeLessThanOrEqual(80);
    expect(rows.join('\n')).toMatch(/2 \[G\] →[^]*Ring 1 +║ +1 ··· +2 \[G\] +║ +3 ··· +4 ··· +║/);
    expect(rows.join('\n')).toMatch(/ 4 {2}r {2}◆ wait {2}◆/);
    expect(watcher.cost).toMatch(/^STMP: 19 bytes a poll for 15 objects; SNMP: 7\d\d bytes$/);

    const seen: string[] = [];
    for (let second = 0; second < 40; second++) {
      clock.advance(1000);
      seen.push(...(await picture()));
    }
    expect(seen.join('\n')).toMatch(/2 <Y> →[^]*P4 WALK[^]*P4 CLEAR/);
    device.hardware.setPreempt(2, true);
    clock.advance(1000);
    expect((await picture()).join()).toContain('PREEMPT 2');
    device.powerOff();
    expect((await picture())[0]).toContain('NO ANSWER');
  });

  it('prints plain lines when its output is not a terminal, and stops when told', async () => {
    const device = await emulate('signal');
    onTestFinished(() => device.close());
    const { status, stdout } = await ntcip(['watch', device.address, '--for', '200ms']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^\S+ {2}green 2,6 {2}yellow - .* STMP: 19 bytes.*\n\d+ polls?, 0 unanswered/);
    expect(await ntcip(['watch', device.address], { signal: AbortSignal.timeout(100) })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  it('says when the device is no signal', async () => {
    const device = await emulate('weather');
    onTestFinished(() => device.close());
    expect(await ntcip(['watch', device.address])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no signal controller'),
    });
  });
});
