import { messageOf } from '../../codec/errors.ts';
import { readUserText } from '../../host/files.ts';
import { budget, fastInfoset, ipdr } from './figures.ts';

const [name, file] = process.argv.slice(2);
const figures = new Map<string, () => string[] | Promise<string[]>>([
  ['budget', budget],
  ['ipdr', ipdr],
  ['fast-infoset', () => fastInfoset(file && readUserText(file).text)],
]).get(name);

try {
  if (!figures) throw new Error('Usage: npm run figures -- budget | ipdr | fast-infoset [ORDER.xml]');
  console.log((await figures()).join('\n'));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
}
