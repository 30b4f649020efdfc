import { messageOf } from '../src/core/errors.ts';
import { installedPath } from '../src/core/installation.ts';
import { installAzurite } from './lib/azurite.ts';
import { installBrowser } from './lib/browser.ts';
import { installCodeServer } from './lib/code-server.ts';
import { installPrometheus } from './lib/prometheus.ts';
import { AIRFLOW, installMlflow2, installPythonPeers } from './lib/python.ts';
import { run } from './lib/run.ts';
import { runTool } from './lib/tools.ts';

const prerequisites: Record<string, () => unknown> = {
  'the Python peers': installPythonPeers,
  'MLflow 2': installMlflow2,
  Azurite: installAzurite,
  Airflow: AIRFLOW.install,
  Prometheus: installPrometheus,
  'VS Code': installCodeServer,
  'a browser': installBrowser,
};

for (const [name, install] of Object.entries(prerequisites)) {
  try {
    await install();
  } catch (error) {
    if (process.env.CI) throw error;
    console.warn(`Could not install ${name}, so its suites will be SKIPPED. ${messageOf(error)}`);
  }
}

try {
  run(process.execPath, [installedPath('scripts', 'build.ts')]);
  runTool('vitest', ['run', ...process.argv.slice(2)]);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
