import { expect, it } from 'vitest';
import { builtInFonts, graphicFromImage } from '../../../../codec/multi/index.ts';
import * as dialogs from '../../../../manager/kinds/sign/dialogs/index.ts';
import { emulated, tableDevice } from './peers.ts';

const font = { ...builtInFonts()[2], number: 30, name: 'Wide', characterSpacing: 4 };
const data = Uint8Array.from({ length: 4 * 30 * 20 }, (_, i) => (i * 37) % 256);
const graphic = graphicFromImage({ width: 30, height: 20, data }, { number: 8, name: 'noise', type: 'color24bit' });

it('uploads, replaces, downloads and deletes a font', async () => {
  const { run } = await emulated('sign');
  await run(dialogs.uploadFont, { ...builtInFonts()[0], number: 30 });
  const { row, versionId, expectedVersionId } = await run(dialogs.uploadFont, font);
  expect([row, versionId]).toEqual([3, expectedVersionId]);
  expect(await run(dialogs.downloadFont, 30)).toEqual(font);
  await run(dialogs.deleteFont, 30);
  expect((await run(dialogs.listFonts)).map(({ number }) => number)).toEqual([1, 2, 3, 4]);
});

it('uploads a graphic of several blocks, downloads it and deletes it', async () => {
  const { run } = await emulated('sign');
  const { versionId, expectedVersionId } = await run(dialogs.uploadGraphic, graphic);
  expect(versionId).toBe(expectedVersionId);
  expect(await run(dialogs.downloadGraphic, 8)).toEqual(graphic);
  await run(dialogs.deleteGraphic, 8);
  expect(await run(dialogs.listGraphics)).toEqual([]);
});

it('erases nothing for an upload that cannot work', async () => {
  const { run } = await emulated('sign');
  await run(dialogs.uploadGraphic, graphic);
  await expect(run(dialogs.uploadFont, { ...font, number: 1 })).rejects.toThrow('permanent');
  await expect(run(dialogs.uploadFont, { ...font, height: 28 })).rejects.toThrow('28 pixels high');
  await expect(run(dialogs.uploadGraphic, { ...graphic, width: 146 })).rejects.toThrow('the face 145 by 27');
  await expect(run(dialogs.uploadGraphic, { ...graphic, type: 'monochrome8bit' })).rejects.toThrow('cannot show');
  await run(dialogs.showMessage, '[g8]');
  await expect(run(dialogs.uploadGraphic, graphic)).rejects.toThrow('blank the sign first');
  expect(await run(dialogs.downloadGraphic, 8)).toEqual(graphic);
});

it('uploads a font to a sign of v01 by zeroing its height first, and writes the height again last', async () => {
  const columns = [
    'fontNumber.1',
    'fontName.1',
    'fontCharSpacing.1',
    'fontLineSpacing.1',
    'characterWidth.1.65',
    'characterBitmap.1.65',
  ];
  const table = { 'numFonts.0': 1, 'fontHeight.1': 0, ...Object.fromEntries(columns.map((name) => [name, 0])) };
  const heights = [];
  const { run } = tableDevice(table, (name, value) => {
    if (name === 'fontHeight.1') heights.push(value);
    table[name] = value;
  });
  await run(dialogs.uploadFont, { ...font, glyphs: new Map([[65, font.glyphs.get(65)]]) });
  expect([heights, table['fontNumber.1'], table['characterWidth.1.65']]).toEqual([[0, 7, 7], 30, 6]);
});

it("draws a sign's face as its panel has it, and reads a font again only when it has changed", async () => {
  const { device, client, run } = await emulated('sign');
  const reader = new dialogs.SignFaceReader(client);
  const requestsFor = async (multi) => {
    await run(dialogs.showMessage, multi);
    device.set({ defaultJustificationPage: 'top' });
    const before = client.statistics().device.answered;
    const { rendered, approximate } = await run(() => reader.current());
    expect([Buffer.compare(rendered.pages[0].draw().rgb, device.hardware.frame.rgb), approximate]).toEqual([0, false]);
    return client.statistics().device.answered - before;
  };
  await run(dialogs.uploadFont, font);
  await run(dialogs.uploadGraphic, graphic);
  const multi = '[g8][tr40,1,0,0][cf3][fo30]EXIT[nl][fo2][f2] [hcB0]';
  const first = await requestsFor(multi);
  expect(await requestsFor(multi)).toBeLessThan(first - 8);
  await run(dialogs.blankSign);
  await run(dialogs.uploadFont, { ...builtInFonts()[0], number: 30 });
  await requestsFor(multi);
  await expect(run(() => reader.preview('[fo31]A'))).rejects.toMatchObject({ fault: 'fontNotDefined' });
});
