#!/usr/bin/env node
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';

/** better-sqlite3 crashes on anything older. */
const OLDEST_NODE = 22;

/** @returns {string | undefined} The newer Node that npm installed beside Medallion. */
function bundledNode() {
  const { platform, arch } = process;
  const system = platform.replace('win32', 'win').replace('darwin', 'bin-darwin');
  try {
    const manifest = createRequire(import.meta.url).resolve(`node-${system}-${arch}/package.json`);
    return path.join(path.dirname(manifest), 'bin', platform === 'win32' ? 'node.exe' : 'node');
  } catch {
    return undefined;
  }
}

/** @param {string} node */
function restartUnder(node) {
  // The IPC channel lets the child notice if this process is killed outright.
  const child = spawn(node, process.argv.slice(1), {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM'])) {
    process.on(signal, () => child.kill(signal));
  }
  child.on('exit', (code) => process.exit(code ?? 1));
}

if (Number.parseInt(process.versions.node) >= OLDEST_NODE) {
  await import(new URL('../dist/cli.js', import.meta.url).href);
} else {
  const node = bundledNode();
  if (node) {
    restartUnder(node);
  } else {
    console.error(`Medallion needs Node ${OLDEST_NODE} or later, and this is ${process.version}.`);
    process.exitCode = 1;
  }
}
