import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, type Prerequisite } from '../support/prerequisites.ts';
import { BANK, loansFile } from './bank.ts';
import { copyOf, litterIn, stateOf } from './support.ts';

const succeeds = (program: string, ...args: string[]) => spawnSync(program, args).status === 0;

/** Runs the command line through `wrapper`, which holds it to some limit. */
function limited([program, ...wrapper]: string[], folder: string, args: string[], options = {}) {
  const command = [process.execPath, installedPath('bin', 'medallion.js'), '-C', folder, '--json'];
  const { status, stdout, stderr } = spawnSync(program, [...wrapper, ...command, ...args], {
    encoding: 'utf8',
    ...options,
  });
  expect(stderr).not.toMatch(/^\s+at /m);
  return { status, answer: JSON.parse(stdout) };
}

const refusal = (words: RegExp) => ({
  status: 1,
  answer: {
    error: expect.objectContaining({ reason: 'system', message: expect.stringMatching(words) }),
  },
});

/** Version 1 is in Production, version 2 in Staging, and a new file waits. */
const ready = scratchProject(BANK);
let before;
beforeAll(async () => {
  await ready.ask('pipeline/run');
  await ready.ask('models/train', { model: 'risk' });
  ready.write({ 'data/2.csv': loansFile(2, { rows: 900 }) });
  before = await stateOf(ready);
});

const WRITES = [['build'], ['train', 'risk'], ['promote', 'risk'], ['score', 'risk']];
const READS = [['sql', 'SELECT count(*) FROM gold.scores'], ['runs'], ['validate', 'risk']];

async function expectUnharmed(project) {
  expect(await stateOf(project)).toEqual(before);
  expect(litterIn(project.folder)).toEqual([]);
  expect(await project.ask('pipeline/run')).toMatchObject({
    passed: true,
    scores: [{ skipped: false }],
  });
}

describeWith(
  [{ name: 'a POSIX shell', available: succeeds('sh', '-c', 'ulimit -f 1') }],
  'a disk that refuses',
  () => {
    const withBlocks = (blocks: number) => ['sh', '-c', `ulimit -f ${blocks}; exec "$@"`, 'sh'];

    test('any growth fails each write with its fix, and can still be read', async () => {
      const project = copyOf(ready.folder);
      const out = path.join(project.folder, 'out');
      const exports = [
        ['export', 'risk', '--out', out],
        ['sql', 'FROM gold.scores', '--out', `${out}.csv`],
      ];
      for (const args of [...WRITES, ...exports]) {
        expect(limited(withBlocks(1), project.folder, args), args[0]).toEqual(
          refusal(/Raise the limit|Free some space/),
        );
      }
      expect(readdirSync(out)).toEqual([]);
      for (const args of READS) expect(limited(withBlocks(1), project.folder, args).status).toBe(0);
      await expectUnharmed(project);
    });

    test('part way through a training leaves no version and no run going', async () => {
      const project = copyOf(ready.folder);
      // A block is 512 or 1,024 bytes by the shell, and both let the run start.
      expect(limited(withBlocks(160), project.folder, ['train', 'risk'])).toEqual(
        refusal(/Free some space/),
      );
      expect((await project.ask('runs/search'))[0].status).toMatch(/KILLED|FAILED/);
      await expectUnharmed(project);
    });

    test('permission fails each write with its fix, and can still be read', async () => {
      const project = copyOf(ready.folder);
      const setModes = (ofFolder: number, ofFile: number) => {
        for (const entry of ['.', ...readdirSync(project.folder, { recursive: true })]) {
          const place = path.join(project.folder, String(entry));
          chmodSync(place, statSync(place).isDirectory() ? ofFolder : ofFile);
        }
      };
      setModes(0o555, 0o444);
      onTestFinished(() => setModes(0o755, 0o644));
      // Root ignores permissions, so its child gives up that power or, failing that, becomes nobody.
      const weakened = ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'];
      const isRoot = process.getuid() === 0;
      const [wrapper, options] =
        isRoot && succeeds(...weakened, 'true')
          ? [weakened, {}]
          : [['env'], isRoot ? { uid: 65534 } : {}];

      for (const args of WRITES) {
        expect(limited(wrapper, project.folder, args, options), args[0]).toEqual(
          refusal(/Change the permissions/),
        );
      }
      for (const args of READS)
        expect(limited(wrapper, project.folder, args, options).status).toBe(0);
      setModes(0o755, 0o644);
      await expectUnharmed(project);
    });
  },
);

/** A mount that only the child sees, where the system allows one. */
const TMPFS: Prerequisite = {
  name: 'the right to mount',
  available: succeeds('unshare', '--mount', 'mount', '-t', 'tmpfs', 'tmpfs', scratchFolder()),
  optionalInCi: true,
};

describeWith([TMPFS], 'a small disk', () => {
  /** Moves the project there, does `change` to the disk, runs the command and moves it back. */
  function onSmallDisk({ folder }, change: string, args: string[]) {
    const script = `mount -t tmpfs -o size=2m tmpfs "$DISK" && cp -a "$KEPT/." "$DISK" && ${change}
      "$@"; status=$?
      rm -r "$KEPT" && cp -a "$DISK" "$KEPT" && rm -f "$KEPT/filler"; exit $status`;
    const env = { ...process.env, DISK: scratchFolder(), KEPT: folder };
    return limited(['unshare', '--mount', 'sh', '-c', script, 'sh'], env.DISK, args, { env });
  }
  const leaving = (kilobytes: number) =>
    `{ cat /dev/zero > "$DISK/filler" 2> /dev/null; truncate -s -${kilobytes}K "$DISK/filler"; }`;

  test('that fills up, or is read-only, says so', async () => {
    const project = copyOf(ready.folder);
    expect(onSmallDisk(project, leaving(0), ['build'])).toEqual(refusal(/disk is full/));
    expect(onSmallDisk(project, leaving(64), ['train', 'risk'])).toEqual(refusal(/disk is full/));
    const readOnly = 'mount -o remount,ro "$DISK"';
    expect(onSmallDisk(project, readOnly, ['score', 'risk'])).toEqual(refusal(/disk is read-only/));
    await expectUnharmed(project);
  });
});
