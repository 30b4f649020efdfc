import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../src/core/errors.ts';
import { installedPath } from '../src/core/installation.ts';
import { PROJECT_FILE } from '../src/protocol/project.ts';
import { cachePath } from './lib/cache.ts';
import {
  createProfile,
  installCodeServer,
  installExtension,
  startCodeServer,
} from './lib/code-server.ts';
import { findOnPath, run } from './lib/run.ts';
import { buildEverything, packageExtension } from './lib/vsix.ts';

const playground = installedPath('playground');
const profile = cachePath('editor-profile');

function medallion(...args: string[]): void {
  run(process.execPath, [installedPath('bin', 'medallion.js'), ...args]);
}

/** An earlier playground is kept, and opened even if what its owner did to it makes it fail. */
function runExample(): void {
  const isNew = !existsSync(path.join(playground, PROJECT_FILE));
  if (isNew) medallion('init', playground, '--example', 'taxi-tips');
  try {
    medallion('-C', playground, 'run');
  } catch (error) {
    if (isNew) throw error;
    console.warn(`The playground did not run through. To start afresh, delete ${playground}.`);
  }
}

function openOnDesktop(code: string): void {
  const args = ['--new-window', `--extensionDevelopmentPath=${installedPath()}`, playground];
  // On Windows `code` is a batch file, which only cmd can start.
  if (process.platform === 'win32') run('cmd.exe', ['/d', '/c', 'code', ...args]);
  else run(code, args);
}

function showInBrowser(url: string): void {
  const opener = findOnPath(process.platform === 'darwin' ? 'open' : 'xdg-open');
  if (opener) spawn(opener, [url], { stdio: 'ignore', detached: true }).unref();
}

async function installIntoCodeServer(): Promise<void> {
  if (process.platform === 'win32') {
    throw new Error('Install VS Code with "Add to PATH" ticked, then run `npm start` again.');
  }
  installCodeServer();
  createProfile(profile, { 'security.workspace.trust.startupPrompt': 'once' });
  const vsix = path.join(profile, 'medallion.vsix');
  await packageExtension(vsix);
  installExtension(profile, vsix);
}

async function openInBrowser(): Promise<void> {
  const password = randomBytes(12).toString('base64url');
  const server = await startCodeServer(profile, { password, args: [playground] });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => server.process.kill());
  console.log(`VS Code is at ${server.url}\nPassword: ${password}\nPress Ctrl+C to stop it.`);
  showInBrowser(server.url);
}

function mayOpen(): boolean {
  const { values } = parseArgs({ options: { 'no-open': { type: 'boolean' } } });
  // With no `--` before it, npm keeps `--no-open` and passes it on as an empty setting.
  const declined = values['no-open'] ?? ['', 'false'].includes(process.env.npm_config_open ?? '-');
  return !declined && process.stdin.isTTY && process.stdout.isTTY;
}

async function start(): Promise<void> {
  const opening = mayOpen();
  const code = findOnPath('code');
  buildEverything();
  // This prints a good deal, so it goes before the example's results.
  if (opening && !code) await installIntoCodeServer();
  runExample();

  if (!opening) {
    console.log(
      `\nThe example is in ${playground}. To see it in VS Code, run \`npm start\` in a terminal,` +
        ` or:\n  code --extensionDevelopmentPath="${installedPath()}" "${playground}"`,
    );
    return;
  }
  console.log('\nIn VS Code, trust the folder, then click the medal in the activity bar.');
  if (code) openOnDesktop(code);
  else await openInBrowser();
}

await start().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
