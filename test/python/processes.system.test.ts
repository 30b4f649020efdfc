import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { PEER_PYTHON } from '../../scripts/lib/python.ts';
import { startMedallion } from '../support/cli.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { AMOUNT, pythonProject } from './support.ts';

const STUCK = `
import os, pathlib, re, subprocess, sys

class Stuck:
    def fit(self, X, y):
        helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        pathlib.Path("pids").write_text(f"{os.getpid()},{helper.pid}")
        # Native code that keeps the interpreter's lock for ever.
        re.match("(a+)+b", "a" * 99)

    def predict(self, X): ...
`;

/** A zombie has ended, and only waits for someone to ask how. */
function living(pids: string[]): string[] {
  const listed = execFileSync('ps', ['-A', '-o', 'pid=,stat='], { encoding: 'utf8' });
  return pids.filter((pid) => new RegExp(`^\\s*${pid}\\s+[^Z\\s]`, 'm').test(listed));
}

describeWith([PYTHON], 'a training in Python', () => {
  it.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGKILL'] as const)(
    'names its interpreter, and leaves no process after %s',
    async (signal) => {
      vi.stubEnv('MEDALLION_PYTHON', PEER_PYTHON);
      const learners = { stuck: { use: 'python:stuck.Stuck' } };
      const { folder } = pythonProject({ m: { ...AMOUNT, learners } }, { 'stuck.py': STUCK });
      const { child, ended } = startMedallion(folder, 'train', 'm');
      const pids = () => readFileSync(path.join(folder, 'pids'), 'utf8').split(',');
      await vi.waitFor(() => expect(living(pids())).toHaveLength(2), 60_000);

      child.kill(signal);
      expect((await ended).stderr).toContain(` at ${PEER_PYTHON}`);
      await vi.waitFor(() => expect(living(pids())).toEqual([]), 30_000);
    },
  );
});
