// Runs every benchmark, passing on options such as `--scale 0.1`.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { installBrowser } from '../scripts/lib/browser.ts';
import { installCodeServer } from '../scripts/lib/code-server.ts';
import { installPythonPeers } from '../scripts/lib/python.ts';
import { run } from '../scripts/lib/run.ts';
import { buildEverything } from '../scripts/lib/vsix.ts';

installPythonPeers();
installCodeServer();
installBrowser();
buildEverything();

for (const file of readdirSync(import.meta.dirname)) {
  if (!file.endsWith('.ts') || file === path.basename(import.meta.filename)) continue;
  console.log(`\n## ${file}\n`);
  run(process.execPath, [path.join(import.meta.dirname, file), ...process.argv.slice(2)]);
}
