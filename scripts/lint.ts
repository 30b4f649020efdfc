import { messageOf } from '../src/core/errors.ts';
import { installedPath } from '../src/core/installation.ts';
import { installPythonPeers, PEER_PYTHON } from './lib/python.ts';
import { run } from './lib/run.ts';
import { runTool } from './lib/tools.ts';

function python(...args: string[]): void {
  installPythonPeers();
  run(PEER_PYTHON, ['-m', ...args], { cwd: installedPath() });
}

const checks: Record<string, () => void> = {
  formatting: () => runTool('prettier', ['--check', '--log-level=warn', '.']),
  types: () => runTool('typescript', ['-p', '.'], 'tsc'),
  'webview types': () => runTool('typescript', ['-p', 'webviews'], 'tsc'),
  lint: () => runTool('eslint', ['--max-warnings=0', '.']),
  'import directions': () => runTool('dependency-cruiser', ['src', 'webviews']),
  'unused code': () => runTool('knip', []),
  'Python formatting': () => python('ruff', 'format', '--check', '--quiet'),
  'Python lint': () => python('ruff', 'check', '--quiet'),
  'Python types': () => python('mypy'),
};

for (const [name, check] of Object.entries(checks)) {
  console.log(`Checking ${name}…`);
  try {
    check();
  } catch (error) {
    console.error(messageOf(error));
    process.exitCode = 1;
  }
}
