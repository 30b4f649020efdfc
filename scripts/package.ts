// Makes the .vsix for this machine, or with `--all` or `--target win32-x64` for others.
import { parseArgs } from 'node:util';
import { installedPath } from '../src/core/installation.ts';
import { buildEverything, packageExtension, TARGET, TARGETS } from './lib/vsix.ts';

const { values } = parseArgs({
  options: { all: { type: 'boolean' }, target: { type: 'string', default: TARGET } },
});
if (!TARGETS.includes(values.target)) throw new Error(`The targets are ${TARGETS.join(', ')}.`);

buildEverything();
for (const target of values.all ? TARGETS : [values.target]) {
  await packageExtension(installedPath(`medallion-${target}.vsix`), target);
}
