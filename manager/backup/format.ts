import { printable } from '../../codec/text/printable.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { classOf, type ObjectClass } from './classes.ts';
import { type Backup, groupBy, indexOf, inRowOrder, parentOf, type Setting } from './model.ts';
import { formatValue } from './notation.ts';

export const FORMAT = 'ntcip-backup';
export const FORMAT_VERSION = 1;

/** The sections of values, each with its note to the reader. */
export const SECTIONS = {
  configuration: '',
  assumed: '# Their MIB does not say that these are configuration. Delete any that are commands.\n',
  secrets: '# Keep this file out of version control.\n',
};

/** The text of a backup file. It holds no time or address, so equal configurations give equal files. */
export function formatBackup({ kind, description, settings }: Backup, catalog = Catalog.builtIn): string {
  const head = [`format: ${FORMAT}`, `version: ${FORMAT_VERSION}`, `kind: ${kind}`];
  if (description) head.push(`description: ${JSON.stringify(printable(description))}`);
  const bySection = groupBy(inRowOrder(settings), ({ object }) => sectionOf(classOf(object)));
  const sections = Object.entries(SECTIONS).flatMap(([section, note]) => {
    const tables = [...groupBy(bySection.get(section) ?? [], ({ object }) => parentOf(object)).values()];
    const blocks = tables.map((table) => table.map((setting) => formatLine(setting, catalog)).join('\n'));
    return blocks.length > 0 ? `${note}${section}:\n${blocks.join('\n\n')}` : [];
  });
  return `${[head.join('\n'), ...sections].join('\n\n')}\n`;
}

function sectionOf(kind: ObjectClass): keyof typeof SECTIONS {
  if (kind === 'secret') return 'secrets';
  return kind === 'assumed' || kind === 'doubtful' ? 'assumed' : 'configuration';
}

function formatLine(setting: Setting, catalog: Catalog): string {
  const { name, units } = setting.object;
  const key = [name, ...indexOf(setting)].join('.');
  return `  ${key}: ${formatValue(setting, catalog)}${units ? ` # ${printable(units)}` : ''}`;
}
