import type { Command } from 'commander';
import { AMBER, BLACK, type Rgb } from '../../../../codec/multi/color.ts';
import { filledFrame, type Frame } from '../../../../codec/multi/paint.ts';
import { checkFaceSize } from '../../../../codec/multi/render.ts';
import { checkWritable } from '../../../../host/save-file.ts';
import { inWords } from '../../../dialogs/measurements.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { duration } from '../../../terminal/flags.ts';
import { printColumns, printMeasurements } from '../../../terminal/measurements.ts';
import { printJson, printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { readMatrix } from '../dialogs/layout.ts';
import { readPhotocells, readSignPower } from '../dialogs/parts.ts';
import { type PixelReport, readPixelFailures, testPixels } from '../dialogs/pixels.ts';
import { resetSign } from '../dialogs/reset.ts';
import { PNG_FILE } from './files.ts';
import { addPictureOptions, type PictureFlags, presentFrame } from './picture.ts';

export interface Flags extends ConnectionFlags {
  readonly json?: boolean;
}

interface WaitFlags extends Flags {
  readonly wait?: number;
}

const WHITE: Rgb = [255, 255, 255];
const RED: Rgb = [255, 0, 0];

export function addSign(command: Command): Command {
  return addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--json', 'print one line of JSON, in which what the sign does not give is null');
}

export function definePixels(command: Command, terminal: Terminal): void {
  addPictureOptions(addSign(command))
    .option('--no-test', 'only read what the sign has found already; a test may disturb the message')
    .option('--wait <time>', 'how long the test may take (default: 3m)', duration)
    .action((address: string, flags: WaitFlags & PictureFlags & { readonly test: boolean }) =>
      withClient(address, flags, terminal, async (client) => {
        if (flags.png !== undefined) checkWritable(flags.png, flags.force ? undefined : PNG_FILE);
        const report = flags.test
          ? await testPixels(client, { timeoutMs: flags.wait })
          : await readPixelFailures(client);
        if (report.doubtful)
          warn(terminal, 'the sign reports a controller error or an unlisted pixel error, so failures may be missing');
        if (flags.json) printJson(terminal, report);
        else printFailures(terminal, report);
        if (flags.png !== undefined || (!flags.json && report.failures.length > 0))
          await presentFrame(terminal, mapOf(report), await readMatrix(client), flags);
      }),
    );
}

function printFailures(terminal: Terminal, { width, height, failures, unplaced }: PixelReport): void {
  if (unplaced > 0) warn(terminal, `the sign counts ${unplaced} more, and gives no place on its face for them`);
  const list = (labels: readonly string[]): string => labels.map(inWords).join(', ') || '-';
  const rows = failures.map(({ x, y, faults, foundBy }) => [String(x), String(y), list(faults), list(foundBy)]);
  if (rows.length > 0) printColumns(terminal, [['X', 'Y', 'FAULT', 'FOUND BY'], ...rows]);
  printLine(terminal, `${failures.length + unplaced} of ${width * height} pixels failed`);
}

function mapOf(report: PixelReport): Frame {
  checkFaceSize(report);
  const frame = filledFrame(report, BLACK);
  for (const { x, y, faults } of report.failures) {
    const color = faults.includes('stuckOn') ? WHITE : faults.includes('stuckOff') ? RED : AMBER;
    frame.rgb.set(color, 3 * ((y - 1) * report.width + x - 1));
  }
  return frame;
}

export function defineReset(command: Command, terminal: Terminal): void {
  addSign(command)
    .option('--wait <time>', 'how long the sign may take to come back (default: 90s)', duration)
    .action((address: string, flags: WaitFlags) =>
      withClient(address, flags, terminal, async (client) => {
        await resetSign(client, { timeoutMs: flags.wait });
        if (flags.json) printJson(terminal, { reset: true });
        else printLine(terminal, 'the sign has been reset, and answers again');
      }),
    );
}

export function definePower(command: Command, terminal: Terminal): void {
  addSign(command).action((address: string, flags: Flags) =>
    withClient(address, flags, terminal, async (client) => {
      const power = await readSignPower(client);
      if (flags.json) return printJson(terminal, power);
      printMeasurements(terminal, {
        powerError: { value: power.error },
        source: { value: power.source },
        line: { value: power.lineVolts, unit: 'V' },
        battery: { value: power.batteryVolts, unit: 'V' },
      });
      const rows = power.supplies.map((each) => [
        each.number,
        each.status,
        each.volts,
        each.type,
        each.description,
        each.detail,
      ]);
      printParts(terminal, ['SUPPLY', 'STATUS', 'VOLTS', 'TYPE', 'DESCRIPTION', 'DETAIL'], rows);
    }),
  );
}

export function definePhotocells(command: Command, terminal: Terminal): void {
  addSign(command).action((address: string, flags: Flags) =>
    withClient(address, flags, terminal, async (client) => {
      const report = await readPhotocells(client);
      if (flags.json) return printJson(terminal, report);
      printMeasurements(terminal, {
        photocellError: { value: report.error },
        light: { value: report.light, unit: '%' },
      });
      const rows = report.photocells.map((each) => [each.number, each.status, each.light, each.description]);
      printParts(terminal, ['PHOTOCELL', 'STATUS', 'LIGHT %', 'DESCRIPTION'], rows);
    }),
  );
}

function printParts(terminal: Terminal, headings: string[], rows: readonly (string | number | null)[][]): void {
  if (rows.length === 0) return warn(terminal, `the sign does not report on each ${headings[0].toLowerCase()}`);
  printLine(terminal, '');
  printColumns(terminal, [headings, ...rows.map((row) => row.map((cell) => String(cell ?? '-')))]);
}
