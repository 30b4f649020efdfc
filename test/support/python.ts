import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { installedPath } from '../../src/core/installation.ts';

/** Runs `test/peers/<script>`, which reads one JSON value and prints one. */
export async function askPeer(script: string, question: unknown, env = {}): Promise<any> {
  const running = promisify(execFile)(PEER_PYTHON, [installedPath('test', 'peers', script)], {
    env: { ...PEER_ENV, ...env },
    maxBuffer: 2 ** 29,
  });
  running.child.stdin!.end(JSON.stringify(question));
  return JSON.parse((await running).stdout);
}
