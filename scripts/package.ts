import { installedPath } from '../src/core/installation.ts';
import { buildEverything, packageExtension, TARGET } from './lib/vsix.ts';

buildEverything();
await packageExtension(installedPath(`medallion-${TARGET}.vsix`));
