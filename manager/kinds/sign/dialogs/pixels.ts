import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import { sysUpTime } from '../../../../mibs/generated/system.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import { sweep } from '../../../dialogs/sweep.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { blamingMode, SignError } from './errors.ts';
import { readMatrix } from './layout.ts';
import { ATTEMPTS, failureOf } from './row-state.ts';
import { inRange, lacking } from './settings.ts';

/** The bits of pixelFailureStatus, from bit 0. */
const FAULTS = ['stuckOn', 'color', 'electrical', 'mechanical', 'stuckOff', 'partial'] as const;
const DETECTIONS = ['pixelTest', 'messageDisplay', 'other'] as const;
const DETECTION = dms.pixelFailureDetectionType.syntax.labels;
const { test, noTest } = dms.pixelTestActivation.syntax.labels;
const POLL_MS = 1000;
const PATIENCE_MS = 180_000;
const BATCH = 8;
// Bits of shortErrorStatus.
const PIXEL_ERROR = 1 << 5;
const CONTROLLER_ERROR = 1 << 8;

export interface FailedPixel {
  /** The top left is 1,1. */
  readonly x: number;
  readonly y: number;
  readonly faults: readonly (typeof FAULTS)[number][];
  readonly foundBy: readonly (typeof DETECTIONS)[number][];
}

export interface PixelReport {
  readonly width: number;
  readonly height: number;
  /** Each pixel once, row by row. */
  readonly failures: readonly FailedPixel[];
  /** Failures that the sign counts, but withholds or places outside its face. */
  readonly unplaced: number;
  /** The sign reports a controller error, or a pixel error that it does not list, so there may be more failures. */
  readonly doubtful: boolean;
}

type Detection = (typeof DETECTIONS)[number];

interface Row {
  readonly x: number;
  readonly y: number;
  readonly status: number | undefined;
}

/** Runs a pixel test, or joins one that is running, and reads what it found. `timeoutMs` is 3 minutes unless told. */
export async function testPixels(client: Client, options: { timeoutMs?: number } = {}): Promise<PixelReport> {
  const { timeoutMs = PATIENCE_MS } = options;
  const before = await client.getOptional(dms.pixelTestActivation);
  if (before === undefined) throw await lacking(client, 'pixel test');
  if (before !== test) await startTest(client);
  const began = client.clock.now();
  for (let state: number | undefined; (state = await testState(client)) !== noTest;) {
    if (client.clock.now() >= began + timeoutMs) {
      // A sign that is down is reported as that.
      if (state === undefined && (await client.get(dms.pixelTestActivation)) === noTest) break;
      const reason = `the sign has not finished its pixel test after ${timeoutMs / 1000} s`;
      throw new SignError('wrong-state', `${reason}; what it has found can be read without a test`);
    }
    await client.clock.sleep(POLL_MS);
  }
  if (await restartedSince(client, began))
    throw new SignError('wrong-state', 'the sign restarted during its pixel test; run the test again');
  return readPixelFailures(client);
}

/** A test that a restart has cut short ends like any other. It asks by get-next, as a sign may be silent about its up time. */
async function restartedSince(client: Client, time: number): Promise<boolean> {
  const elapsedMs = client.clock.now() - time;
  if (elapsedMs < POLL_MS) return false;
  const found = await sweep(client, [sysUpTime.oid]).catch((error: unknown) => {
    if (isDeviceError(error)) return [];
    throw error;
  });
  // Some devices give 0 for ever.
  return found.some(({ value }) => typeof value === 'number' && value > 0 && 10 * value < elapsedMs - POLL_MS);
}

/** Where the answer is lost, a test that is over looks like one that never began, so it is asked for again. */
async function startTest(client: Client): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const failure = await failureOf(client.set([[dms.pixelTestActivation, test]]));
    if (!failure || (await testState(client)) === test) return;
    if (failure.code === 'refused' || attempt === ATTEMPTS) throw await blamingMode(client, failure);
  }
}

/** A sign may be too busy to answer while it tests. */
async function testState(client: Client): Promise<number | undefined> {
  try {
    return await client.get(dms.pixelTestActivation);
  } catch (error) {
    if (isDeviceError(error, 'timeout')) return undefined;
    throw error;
  }
}

/** The failures that the sign knows of, from its last test and from showing messages. It only reads. */
export async function readPixelFailures(client: Client): Promise<PixelReport> {
  const objects = [dms.pixelFailureTableNumRows, dms.dmsPixelFailureTestRows, dms.dmsPixelFailureMessageRows];
  const [total, ...counts] = (await client.getOptional(objects)).map((count, i) => inRange(objects[i], count));
  // v01 counts the rows of all detection types together.
  const v01 = counts.every((count) => count === null);
  if (v01 && total === null) throw await lacking(client, 'table of failed pixels');
  const { width, height } = await readMatrix(client);
  const pixels = new Map<number, FailedPixel>();
  let [read, outside] = [0, 0];
  for (const [i, detection] of DETECTIONS.entries()) {
    const count = v01 ? (total ?? 0) - read : (counts[i] ?? 0);
    // v01 does not say that each detection type numbers its rows afresh.
    const carriesOn = v01 && read > 0 && count > 0 && !(await hasRow(client, detection, 1));
    for await (const { x, y, status } of readRows(client, detection, count, carriesOn ? read : 0)) {
      read++;
      if (x < 1 || y < 1 || x > width || y > height) outside++;
      else {
        const known = pixels.get(y * width + x);
        const faults = [...new Set([...(known?.faults ?? []), ...faultsOf(status, v01)])];
        pixels.set(y * width + x, { x, y, faults, foundBy: [...new Set([...(known?.foundBy ?? []), detection])] });
      }
    }
  }
  const counted = Math.max(total ?? 0, (counts[0] ?? 0) + (counts[1] ?? 0));
  const failures = [...pixels.values()].sort((a, b) => a.y - b.y || a.x - b.x);
  // A test that could not reach the panel ends like any other, with an empty table.
  const errors = (await client.getOptional(dms.shortErrorStatus)) ?? 0;
  const doubtful = Boolean(errors & CONTROLLER_ERROR || (errors & PIXEL_ERROR && counted === 0));
  return { width, height, failures, unplaced: counted - read + outside, doubtful };
}

/** v01 has no bit for stuck off: it is whatever is not stuck on. Some later signs keep to that. */
function faultsOf(status: number | undefined, v01: boolean): FailedPixel['faults'] {
  if (status === undefined) return [];
  const bits = status === 0 || (v01 && !(status & 1)) ? status | (1 << FAULTS.indexOf('stuckOff')) : status;
  return FAULTS.filter((_, bit) => bits & (1 << bit));
}

async function hasRow(client: Client, detection: Detection, row: number): Promise<boolean> {
  return (await client.getOptional(at(dms.pixelFailureXLocation, DETECTION[detection], row))) !== undefined;
}

/** The rows that follow row `after`. It ends early where the table proves shorter than the sign said. */
async function* readRows(client: Client, detection: Detection, count: number, after: number): AsyncGenerator<Row> {
  const type = DETECTION[detection];
  const columns = [dms.pixelFailureXLocation, dms.pixelFailureYLocation, dms.pixelFailureStatus];
  for (let done = 0; done < count; done += BATCH) {
    const rows = rowsUpTo(count - done, BATCH);
    const values = await client.getOptional(
      rows.flatMap((row) => columns.map((each) => at(each, type, after + done + row))),
    );
    if (values.every((value) => value === undefined)) return;
    for (const row of rows) {
      const [x, y, status] = values.slice(3 * row - 3, 3 * row);
      if (x !== undefined && y !== undefined) yield { x, y, status };
    }
  }
}
