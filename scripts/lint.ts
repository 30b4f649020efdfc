import { installedPath } from '../src/core/installation.ts';
import { runLanes } from './lib/lanes.ts';
import { installPythonPeers, PEER_PYTHON } from './lib/python.ts';
import { run } from './lib/run.ts';
import { runTool } from './lib/tools.ts';

function python(...args: string[]): void {
  installPythonPeers();
  run(PEER_PYTHON, ['-m', ...args], { cwd: installedPath() });
}

const passed = await runLanes([
  {
    lint: () => runTool('eslint', ['--max-warnings=0', '.']),
    'import directions': () => runTool('dependency-cruiser', ['src', 'webviews']),
  },
  {
    formatting: () => runTool('prettier', ['--check', '--log-level=warn', '.']),
    types: () => runTool('typescript', ['-p', '.'], 'tsc'),
    'webview types': () => runTool('typescript', ['-p', 'webviews'], 'tsc'),
    'unused code': () => runTool('knip', []),
    'Python formatting': () => python('ruff', 'format', '--check', '--quiet'),
    'Python lint': () => python('ruff', 'check', '--quiet'),
    'Python types': () => python('mypy'),
  },
]);
if (!passed) process.exitCode = 1;
