import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { messageOf } from '../../codec/errors.ts';
import { buildImage } from './image.ts';

// `npm run bundle [-- --node FILE] [--out DIR]`; see docs/deployment.md.

// The single file must be readable by the agent's user, whatever the builder's own mask.
process.umask(0o022);

try {
  const { values } = parseArgs({ options: { node: { type: 'string' }, out: { type: 'string', default: 'out' } } });
  const { files, noPackage } = await buildImage(values.out, values.node);
  for (const file of files) console.log(`${file}  ${Math.ceil(statSync(file).size / 1024)} KiB`);
  if (noPackage) console.error(`No Debian package: ${noPackage}.`);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
}
