import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { DeviceModel } from '../../agent/model/create.ts';
import { putPermanentFont, signKind } from '../../agent/kinds/sign/index.ts';
import { emulate } from '../../agent/testing/index.ts';
import { builtInFonts } from '../../codec/multi/index.ts';
import { ERROR_STATUS, SNMP_TAG, SnmpCodec } from '../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../codec/text/octets.ts';
import { connect } from '../../manager/client/manager.ts';
import {
  blankSign,
  listFonts,
  readSignStatus,
  showMessage,
  SignFaceReader,
} from '../../manager/kinds/sign/dialogs/index.ts';
import * as dms from '../../mibs/generated/ntcip1203.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { benchSign } from '../agent/kinds/sign/bench-sign.ts';
import { tableDevice } from '../manager/kinds/sign/peers.ts';
import { describeNeeding, shared } from '../support/needs.ts';
import { runProgram } from '../support/programs.ts';

const codec = new SnmpCodec();
const MULTI = '[pt30o0][pb][cf][jp3][jl3][fo220,B62F]TEST';

function rows(file) {
  const lines = readFileSync(shared('devices', file), 'utf8').split(/\r?\n/).slice(1);
  return lines.filter(Boolean).map((line) => line.split('\t'));
}

function centralDialog() {
  return rows('sign-central-dialog.tsv').map(([id, type, oid, name, kind, text = '']) => {
    const value = kind === 'text' ? toOctets(text) : kind === 'hex' ? fromHex(text) : Number(text);
    return { requestId: Number(id), type, oid, name, value, tag: SNMP_TAG[kind] ?? SNMP_TAG['OCTET STRING'] };
  });
}

/** The recording has the font's version ID but not its characters, so one spare character is drawn to give that ID. */
function recordedFont() {
  const bitmap = fromHex('FAAD00');
  const letters = [...'EST'].map((letter) => [
    letter.charCodeAt(0),
    builtInFonts()[0].glyphs.get(letter.charCodeAt(0)),
  ]);
  const glyphs = new Map([...letters, [255, { width: 3, bitmap }]]);
  return { number: 220, name: 'FDOTColorDMS', height: 7, characterSpacing: 2, lineSpacing: 3, glyphs };
}

describeNeeding(['shared'], "a central system's recorded dialog", () => {
  it('gets the recorded answers from our sign configured alike', () => {
    const model = new DeviceModel(signKind, {
      configure(values) {
        putPermanentFont(values, 20, recordedFont());
        values.put(dms.defaultFont, 220);
      },
    });
    const sign = benchSign({ model });
    sign.hardware.setTemperature('cabinet', 30);
    sign.store('3.1', 'TEST');
    const differing = [];
    const dialog = centralDialog();
    for (const { requestId, type, oid, name, tag, value } of dialog) {
      const varbinds = [type === 'set' ? { oid, tag, value } : { oid, tag: SNMP_TAG.NULL, value: null }];
      const pdu = { type, requestId, errorStatus: 0, errorIndex: 0, varbinds };
      const reply = codec.decode(
        sign.agent.answer(codec.encode({ version: 'v1', community: toOctets('public'), pdu })),
      ).pdu;
      expect(reply, name).toMatchObject({ requestId, errorStatus: 0, varbinds: [{ oid, tag }] });
      if (String(reply.varbinds[0].value) !== String(value)) differing.push(name);
    }
    expect(dialog).toHaveLength(68);
    // These describe the make. The recorded sign also claims a technology "other", and a size beyond the MIB's range.
    expect(differing).toEqual([
      'dmsMessageOwner.5.1',
      'moduleVersion.1',
      'dmsGraphicMaxSize.0',
      'availableGraphicMemory.0',
      'dmsSignTechnology.0',
      'numFonts.0',
    ]);
  });

  it("is read by our manager from the sign's side", async () => {
    const table = Object.fromEntries(
      centralDialog()
        .toReversed()
        .map(({ name, value }) => [name, value]),
    );
    const { client, run } = tableDevice(table);
    expect(await run(readSignStatus)).toMatchObject({
      message: '',
      owner: 'system',
      errors: [],
      cabinetTemperature: 30,
      powerSource: 'acLine',
      controlMode: 'central',
      brightnessControl: 'photocell',
      expires: false,
      failedPixels: null,
    });
    expect(await run(listFonts)).toMatchObject([{ row: 20, number: 220, name: 'FDOTColorDMS', versionId: 0xb62f }]);
    const face = await run(() => new SignFaceReader(client).preview(MULTI));
    expect(face).toMatchObject({ approximate: true, profile: { width: 145, height: 27, colorScheme: 'color24bit' } });
  });

  it('has the activations that our manager sends for the same message', async () => {
    const dialog = centralDialog();
    const table = Object.fromEntries(dialog.map(({ name, value }) => [name, value]));
    const sent = [];
    const { run } = tableDevice(table, (name, value) => {
      if (name === 'dmsMessageStatus.3.1') table[name] = { 6: 2, 7: 4, 8: 1 }[value];
      if (name === 'dmsActivateMessage.0') sent.push(toHex(value));
    });
    expect(await run(showMessage, MULTI)).toMatchObject({ crc: 7439, expectedCrc: 7439 });
    await run(blankSign);
    expect(sent).toEqual(dialog.filter(({ name }) => name === 'dmsActivateMessage.0').map(({ value }) => toHex(value)));
  });
});

describeNeeding(['shared'], 'the sets recorded over TCP', () => {
  const exchanges = () =>
    rows('sign-tcp-sets.tsv').map(([request, reply]) => ({ request: fromHex(request), reply: fromHex(reply) }));
  const isBroken = ({ request }) => request[1] === 0x38;

  it('are refused by a row that is not being modified, and dropped where malformed', () => {
    const sign = benchSign();
    for (const exchange of exchanges()) {
      const answer = sign.agent.answer(exchange.request);
      if (isBroken(exchange)) expect(answer).toBeUndefined();
      else {
        const { requestId, varbinds } = codec.decode(exchange.request).pdu;
        expect(codec.decode(answer).pdu).toEqual({
          type: 'response',
          requestId,
          errorStatus: ERROR_STATUS.genErr,
          errorIndex: 1,
          varbinds,
        });
      }
    }
    expect([exchanges().length, sign.get('dmsActivateMsgError')]).toEqual([36, 'messageStatus']);
  });

  it('are taken once it is, but for the activation with no CRC', () => {
    const sign = benchSign();
    const [text, pixelService] = exchanges();
    const activation = exchanges().find(({ request }) => request[1] === 0x3f);
    sign.set({ 'dmsMessageStatus.3.1': 'modifyReq' });
    expect(toHex(sign.agent.answer(text.request))).toBe(toHex(text.reply));
    expect(toHex(sign.agent.answer(pixelService.request))).toBe(toHex(pixelService.request).replace('A323', 'A223'));
    sign.set({ 'dmsMessageStatus.3.1': 'validateReq' });
    expect(codec.decode(sign.agent.answer(activation.request)).pdu.errorStatus).toBe(ERROR_STATUS.genErr);
    expect([sign.get('dmsActivateMsgError'), sign.get('dmsMessageCRC.3.1')]).toEqual(['messageCRC', 0x107c]);
  });

  it('include a stale error, which our manager waits past', async () => {
    const stale = exchanges().find(isBroken).reply;
    const clock = new VirtualClock();
    const send = (receive) => (request) => {
      const message = codec.decode(request);
      receive(stale);
      clock.after(50, () => receive(codec.encode({ ...message, pdu: { ...message.pdu, type: 'response' } })));
    };
    const transport = { connect: (_, receive) => ({ send: send(receive), close() {} }) };
    const client = connect('tcp://127.0.0.1:161', { clock, transport, community: 'administrator' });
    await clock.until(client.set([['dmsMessageMultiString.3.1', '22223']]));
    expect(clock.now()).toBe(50);
  });
});

describeNeeding(['snmpset'], "Net-SNMP's snmpset", () => {
  it('stores and activates a message as IRIS does, trying the activation first', async () => {
    const sign = await emulate('sign');
    onTestFinished(() => sign.close());
    const snmpset = (...bindings) =>
      runProgram('snmpset', ['-v1', '-c', 'public', '-m', '', sign.address.replace('://', ':'), ...bindings]);
    const cell = (column) => `1.3.6.1.4.1.1206.4.2.3.5.8.1.${column}.4.5`;
    const activation = ['1.3.6.1.4.1.1206.4.2.3.6.3.0', 'x', '01 0B 37 04 00 05 95 F9 C0 00 02 0A'];
    expect((await snmpset(...activation)).stderr).toContain('genError');
    expect(sign.get('dmsActivateMsgError')).toBe(4);
    await snmpset(cell(9), 'i', '6');
    await snmpset(
      cell(3),
      's',
      '[jp3]TEST [fl]Flashing[/fl]',
      cell(4),
      's',
      'iris',
      cell(6),
      'i',
      '0',
      cell(7),
      'i',
      '0',
      cell(8),
      'i',
      '5',
    );
    await snmpset(cell(9), 'i', '7');
    expect((await snmpset(...activation)).status).toBe(0);
    expect(fromOctets(sign.get('dmsMessageMultiString.5.1'))).toBe('[jp3]TEST [fl]Flashing[/fl]');
    expect(sign.hardware.picture.join('')).toContain('#');
  });
});
