import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { asn1 } from '../../../codec/asn1/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { connect } from '../../../manager/client/manager.ts';
import { defineBlock } from '../../../manager/dialogs/block.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

// Any writable OCTET STRING will hold a block.
const OBJECT = 'eventClassDescription.1';
const SCHEMA = `Plan ::= SEQUENCE {
  phaseMinimumGreen.x, name IA5String OPTIONAL, lanes SEQUENCE OF SEQUENCE { speed INTEGER (0..200), open BOOLEAN }, ... }`;

async function holding(hex: string, text = SCHEMA) {
  const device = await emulate('weather');
  onTestFinished(() => device.close());
  device.set({ [OBJECT]: fromHex(hex) });
  const schema = join(scratchFolder(), 'plan.asn');
  writeFileSync(schema, text);
  return {
    device,
    held: () => toHex(device.get(OBJECT) as Uint8Array, ' '),
    block: (verb: string, ...rest: string[]) =>
      ntcip([
        'block',
        verb,
        device.address,
        OBJECT,
        ...rest,
        '--schema',
        schema,
        '--type',
        'Plan',
        '-c',
        'administrator',
      ]),
  };
}

it('reads a block by field', async () => {
  const { block } = await holding('00 05 0101 32 01');
  expect((await block('get')).stdout).toBe('phaseMinimumGreen = 5\nlanes[0].speed = 50\nlanes[0].open = TRUE\n');
  expect((await block('get', 'lanes[0].speed', 'name', '--json')).stdout).toBe(
    '{"name":"lanes[0].speed","value":50}\n{"name":"name","absent":true}\n',
  );
});

it('takes a MIB object in any letter case', async () => {
  const { block } = await holding('07', 'Plan ::= SEQUENCE { phaseminimumgreen.x }');
  expect((await block('get')).stdout).toBe('phaseminimumgreen = 7\n');
});

it('changes, adds and removes fields, and leaves the rest', async () => {
  const { block, held } = await holding('00 05 0101 32 FF');
  expect(await block('set', 'name=Elm', 'lanes[1]={ speed 30, open FALSE }', 'lanes[0].open=false')).toMatchObject({
    status: 0,
  });
  expect(held()).toBe('40 05 03 45 6C 6D 01 02 32 00 1E 00');
  await block('set', '--remove', 'name', '--remove', 'lanes[0]');
  expect(held()).toBe('00 05 01 01 1E 00');
});

it('writes a whole value over one that it cannot read', async () => {
  const { block, held } = await holding('');
  expect(await block('get')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/does not fit Plan: .*ends early/),
  });
  await block('set', '--value', '{ phaseMinimumGreen 9, lanes { } }');
  expect(held()).toBe('00 09 01 00');
});

it('writes the selecting object before it reads', async () => {
  const { block } = await holding('');
  expect((await block('get', 'phaseMinimumGreen', '--select', `${OBJECT}=hex:00070100`)).stdout).toBe(
    'phaseMinimumGreen = 7\n',
  );
});

it.each([
  ['lanes[0].speed=201', /lanes\[0\].speed: 201 is outside \(0..200\)/],
  ['lanes[0].sped=1', /there is no field sped; expected speed, open/],
  ['lanes[1].speed=1', /lanes\[1\]: open is missing/],
])('writes nothing for %s', async (change, message) => {
  const { block, held } = await holding('00 05 0101 32 FF');
  expect(await block('set', 'name=x', change)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(held()).toBe('00 05 01 01 32 FF');
});

it('reads past extensions that the type lacks, but will not drop them by writing', async () => {
  const { device, held } = await holding('80 05 020780 01 AA');
  const block = defineBlock(OBJECT, asn1.sequence({ green: asn1.integer([0, 255]) }, {}));
  const client = connect(device.address, { community: 'administrator' });
  onTestFinished(() => client.close());
  expect(await block.read(client)).toEqual({ green: 5 });
  await expect(block.update(client, { green: 6 })).rejects.toThrow(/would drop them/);
  expect(held()).toBe('80 05 02 07 80 01 AA');
});
