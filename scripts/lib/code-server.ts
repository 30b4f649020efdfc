import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { npm, run } from './run.ts';

/** Holds VS Code 1.139. */
const VERSION = '4.139.1';

const folder = cachePath(`code-server-${VERSION}`);
const packageFolder = path.join(folder, 'node_modules', 'code-server');
const entry = path.join(packageFolder, 'out', 'node', 'entry.js');
const nodeFirstOnPath = [path.dirname(process.execPath), process.env.PATH].join(path.delimiter);

export function hasCodeServer(): boolean {
  return isInstalled(folder);
}

/** Follows code-server's own install script, but compiles only the two modules it cannot lack. */
export function installCodeServer(): void {
  installOnce(folder, () => {
    console.log(
      `Installing code-server ${VERSION} into ${folder}. This takes a few minutes, once.`,
    );
    const env = { ...process.env, PATH: nodeFirstOnPath, ...localNodeHeaders() };
    const install = ['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--loglevel=error'];
    const vscode = path.join(packageFolder, 'lib', 'vscode');
    writeFileSync(path.join(folder, 'package.json'), '{ "private": true }\n');
    npm([...install, `code-server@${VERSION}`], { cwd: folder, env });
    npm(install, { cwd: vscode, env });
    npm(install, { cwd: path.join(vscode, 'extensions'), env });
    npm(['rebuild', '@vscode/spdlog', '@vscode/native-watchdog'], { cwd: vscode, env });
  });
}

/** Spares node-gyp a download where this Node came with its headers. */
function localNodeHeaders(): NodeJS.ProcessEnv {
  const root = path.dirname(path.dirname(process.execPath));
  return existsSync(path.join(root, 'include', 'node')) ? { npm_config_nodedir: root } : {};
}

/** Gives a folder the settings of a VS Code that sends nothing home, unless it has its own. */
export function createProfile(profile: string, settings: Record<string, unknown> = {}): void {
  const file = path.join(profile, 'data', 'User', 'settings.json');
  if (existsSync(file)) return;
  mkdirSync(path.dirname(file), { recursive: true });
  const quiet = {
    'telemetry.telemetryLevel': 'off',
    'chat.disableAIFeatures': true,
    'remote.autoForwardPorts': false,
    'workbench.startupEditor': 'none',
    'workbench.secondarySideBar.defaultVisibility': 'hidden',
  };
  writeFileSync(file, JSON.stringify({ ...quiet, ...settings }, null, 2));
}

function profileArguments(profile: string): string[] {
  return [
    ...['--user-data-dir', path.join(profile, 'data')],
    ...['--extensions-dir', path.join(profile, 'extensions')],
  ];
}

function profileEnvironment(profile: string): NodeJS.ProcessEnv {
  return {
    ...process.env,
    PATH: nodeFirstOnPath,
    HOME: profile,
    XDG_CONFIG_HOME: path.join(profile, 'config'),
    XDG_DATA_HOME: path.join(profile, 'data'),
    EXTENSIONS_GALLERY: '{}',
    // With this set, as in VS Code's terminal, code-server would hand over to that window.
    VSCODE_IPC_HOOK_CLI: undefined,
  };
}

export function installExtension(profile: string, vsix: string): void {
  const args = [entry, ...profileArguments(profile), '--install-extension', vsix, '--force'];
  run(process.execPath, args, {
    env: profileEnvironment(profile),
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

export interface CodeServer {
  url: string;
  process: ChildProcess;
}

/** Serves VS Code on a free loopback port. With no password, anyone on this machine may enter. */
export function startCodeServer(
  profile: string,
  options: { password?: string; args: string[] },
): Promise<CodeServer> {
  const { password } = options;
  const args = [
    ...[entry, ...profileArguments(profile), '--bind-addr', '127.0.0.1:0'],
    ...['--auth', password ? 'password' : 'none', '--disable-telemetry', '--disable-update-check'],
    ...['--disable-proxy', ...options.args],
  ];
  const server = spawn(process.execPath, args, {
    env: { ...profileEnvironment(profile), PASSWORD: password },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  return new Promise((resolve, reject) => {
    let output = '';
    const listen = (chunk: Buffer): void => {
      output = (output + chunk.toString()).slice(-4000);
      const url = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output)?.[1];
      if (url) resolve({ url, process: server });
    };
    server.stdout.on('data', listen);
    server.stderr.on('data', listen);
    server.on('error', reject);
    server.on('exit', () => reject(new Error(`code-server stopped:\n${output}`)));
  });
}
