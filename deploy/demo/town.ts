import { connect } from '../../manager/client/manager.ts';
import { showMessage } from '../../manager/kinds/sign/dialogs/show.ts';
import type { Programs } from './programs.ts';
import { coordinate } from './story.ts';

const STREETS = ['Main', 'Oak', 'River'];
const AVENUES = ['1st', '2nd', '3rd'];
const MESSAGE = 'ROAD WORK[nl]MAIN ST[nl]AT 3RD AVE[np]EXPECT[nl]DELAYS';

export interface Town {
  /** In CSV. */
  readonly inventory: string;
  readonly signals: readonly string[];
  /** The signals of each street. The first is coordinated. */
  readonly streets: readonly (readonly string[])[];
  readonly sign: string;
  readonly weather: string;
}

/** Starts a grid of signals, a sign with a message up, and a weather station. */
export async function startTown(programs: Programs): Promise<Town> {
  const [signals, [sign], [weather]] = await Promise.all([
    programs.agent('signal', STREETS.length * AVENUES.length),
    programs.agent('sign', 1),
    programs.agent('weather', 1),
  ]);
  const client = connect(sign);
  await showMessage(client, MESSAGE).finally(() => client.close());
  const streets = STREETS.map((_, row) => signals.slice(row * AVENUES.length, (row + 1) * AVENUES.length));
  await coordinate(streets[0]);

  const crossings = STREETS.flatMap((street, row) =>
    AVENUES.map((avenue, column) => [
      `${street}-${avenue}`.toLowerCase(),
      streets[row][column],
      'signal',
      `${street} St at ${avenue} Ave`,
      ...place(row, column),
    ]),
  );
  const rows = [
    ['name', 'address', 'device', 'description', 'latitude', 'longitude'],
    ...crossings,
    ['main-sign', sign, 'sign', 'Main St eastbound', ...place(0, -0.7)],
    ['bridge-weather', weather, 'weather', 'River St bridge', ...place(2, 2.7)],
  ];
  return { inventory: rows.map((row) => `${row.join(',')}\n`).join(''), signals, streets, sign, weather };
}

/** Blocks are about 300 m. */
function place(row: number, column: number): string[] {
  return [(41.5 - 0.0027 * row).toFixed(5), (-98.5 + 0.0036 * column).toFixed(5)];
}
