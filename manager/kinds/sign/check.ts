import { formatCrc, messageCrc, multiFromOctets } from '../../../codec/multi/codes.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { arcsOf } from '../../../mibs/oid.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import { at } from '../../client/objects.ts';
import type { Survey } from '../../conformance/survey.ts';
import { failureOf, moveRow, ROW_DATA, settledState } from './dialogs/row-state.ts';
import { MEMORY } from './dialogs/slots.ts';
import { sweep } from '../../dialogs/sweep.ts';
import { Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { puttingBack } from '../../conformance/put-back.ts';

type Row = [memory: number, number: number];

const STATUS = dms.dmsMessageStatus.syntax.labels;
const ROWS_LOOKED_AT = 8;
const MAX_ROWS_SEARCHED = 100;

const storedCrc: Test = {
  id: 'sign.crc',
  title: "Stored messages have the standard's CRC",
  source: 'NTCIP 1203 5.6.8.5',
  async run(testRun, survey) {
    const rows = await rowsIn(
      testRun,
      survey,
      [MEMORY.permanent, MEMORY.changeable, MEMORY.volatile],
      STATUS.valid,
      ROWS_LOOKED_AT,
    );
    if (rows.length === 0) throw new Skip('the sign has no stored message');
    for (const row of rows) await checkCrc(testRun, row);
    return `${rows.length} messages`;
  },
};

const messageTable: Test = {
  id: 'sign.message-table',
  title: 'A free message row follows its state machine',
  source: 'NTCIP 1203 4.3.4',
  writes: true,
  async run(testRun, survey) {
    const { client } = testRun;
    const free = async (memory: number): Promise<Row | undefined> =>
      (await rowsIn(testRun, survey, [memory], STATUS.notUsed, MAX_ROWS_SEARCHED)).at(-1);
    const row = (await free(MEMORY.volatile)) ?? (await free(MEMORY.changeable));
    if (!row) throw new Skip('the sign has no free message row');
    const status = at(dms.dmsMessageStatus, ...row);
    const validate = async (multi: string): Promise<string> => {
      await client.set([[at(dms.dmsMessageMultiString, ...row), multi]], ROW_DATA);
      return moveRow(client, status, 'validateReq', 'valid', 'error');
    };
    const work = async (): Promise<void> => {
      const failure = await failureOf(client.set([[status, STATUS.modifyReq]]));
      if (failure) testRun.fail(`modifyReq drew ${failure.status ?? 'no reply'}`);
      if ((await settledState(client, status)) !== 'modifying')
        return testRun.fail(`${status.name} is not modifying after modifyReq`);
      if ((await validate('[zz9]')) === 'valid') testRun.fail('a message with an unknown tag was found valid');
      else await checkCause(testRun);
      // A sound message goes last, and so clears the sign's record of the error.
      await moveRow(client, status, 'modifyReq', 'modifying');
      if ((await validate('A')) === 'valid') await checkCrc(testRun, row);
      else testRun.fail('the message "A" was found invalid');
    };
    await puttingBack(testRun, status.name, work, (calm) => moveRow(calm, status, 'notUsedReq', 'notUsed'));
    return `in row ${row.join('.')}, which is never shown`;
  },
};

async function rowsIn(
  testRun: TestRun,
  { kinds }: Survey,
  memories: number[],
  status: number,
  rows: number,
): Promise<Row[]> {
  if (!kinds.includes('sign')) throw new Skip('the device is not a sign');
  const roots = memories.map((memory) => `${dms.dmsMessageStatus.oid}.${memory}`);
  const found = await sweep(testRun.client, roots, { rows });
  return found.filter(({ value }) => value === status).map(({ oid }) => arcsOf(oid).slice(-2) as Row);
}

async function checkCause(testRun: TestRun): Promise<void> {
  const cause = labelOf(dms.dmsValidateMessageError.syntax, await testRun.client.get(dms.dmsValidateMessageError));
  if (cause !== 'syntaxMULTI')
    testRun.fail(`after an unknown tag dmsValidateMessageError is ${cause}, where syntaxMULTI is due`);
}

async function checkCrc(testRun: TestRun, row: Row): Promise<void> {
  const [beacon, pixelService] = await testRun.client.getOptional([
    at(dms.dmsMessageBeacon, ...row),
    at(dms.dmsMessagePixelService, ...row),
  ]);
  const [multi, crc] = await testRun.client.get([at(dms.dmsMessageMultiString, ...row), at(dms.dmsMessageCRC, ...row)]);
  const due = messageCrc(multiFromOctets(multi), { beacon: Boolean(beacon), pixelService: Boolean(pixelService) });
  if (crc !== due) testRun.fail(`dmsMessageCRC.${row.join('.')} is ${formatCrc(crc)}, where ${formatCrc(due)} is due`);
}

export const SIGN_TESTS: readonly Test[] = [storedCrc, messageTable];
