import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { cachePath } from '../../scripts/lib/cache.ts';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { installedPath } from '../../src/core/installation.ts';

const { values, positionals } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, repeats: { type: 'string', default: '3' } },
  allowPositionals: true,
});

/** `--scale 0.1` runs on a tenth of the rows. */
export const scaled = (rows: number): number => Math.ceil(rows * Number(values.scale));

/** Cases named on the command line, or all of them if none is. */
export const isSelected = (name: string): boolean =>
  positionals.length === 0 || positionals.includes(name);

export interface Measurement {
  seconds: number;
  /** Peak resident memory. NaN where GNU time is not installed. */
  megabytes: number;
  stdout: string;
}

const GNU_TIME = '/usr/bin/time';

/** A folder for generated data, kept between runs. */
export function benchFolder(...segments: string[]): string {
  const folder = path.join(cachePath('bench'), ...segments);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** Times one whole process, start-up included. */
export function measureProcess(program: string, args: string[]): Measurement {
  const memoryFile = path.join(benchFolder(), `memory-${process.pid}`);
  const timed = process.platform === 'linux' && existsSync(GNU_TIME);
  const prefix = timed ? ['--format=%M', `--output=${memoryFile}`, program] : [];
  // These pin OpenBLAS to an old kernel on some machines, which would slow the peers unfairly.
  const env = { ...PEER_ENV, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(timed ? GNU_TIME : program, [...prefix, ...args], {
    encoding: 'utf8',
    env,
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  const megabytes = timed ? Number(readFileSync(memoryFile, 'utf8')) / 1024 : NaN;
  rmSync(memoryFile, { force: true });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stderr}`);
  return { seconds, megabytes, stdout };
}

/** Times the built command line, with `--json`. */
export function measureMedallion(project: string, ...args: string[]): Measurement {
  const command = installedPath('bin', 'medallion.js');
  return measureProcess(process.execPath, [command, '-C', project, '--json', ...args]);
}

/** Times `bench/peers/<script>`. */
export function measurePython(script: string, ...args: string[]): Measurement {
  return measureProcess(PEER_PYTHON, [installedPath('bench', 'peers', script), ...args]);
}

/** Times work inside this process. */
export async function measureCall(work: () => Promise<unknown>): Promise<{ seconds: number }> {
  const start = performance.now();
  await work();
  return { seconds: (performance.now() - start) / 1000 };
}

/** The median of `--repeats` tries. */
export async function median<T extends { seconds: number }>(
  measure: () => T | Promise<T>,
): Promise<T> {
  const tries: T[] = [];
  while (tries.length < Number(values.repeats)) tries.push(await measure());
  return middleOf(tries);
}

/** For a close contest. The sides take turns, so that a slow minute of the machine falls on both. */
export function mediansInTurns(
  first: () => Measurement,
  second: () => Measurement,
): [Measurement, Measurement] {
  const rounds = Array.from({ length: Number(values.repeats) }, () => [first(), second()] as const);
  return [middleOf(rounds.map(([one]) => one)), middleOf(rounds.map(([, other]) => other))];
}

function middleOf<T extends { seconds: number }>(tries: T[]): T {
  const middle = tries.toSorted((a, b) => a.seconds - b.seconds)[tries.length >> 1];
  if (!middle) throw new Error('--repeats must be 1 or more.');
  return middle;
}
