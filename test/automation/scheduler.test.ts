import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { endingAlert } from '../../src/automation/compose-alerts.ts';
import { keepSchedule } from '../../src/automation/scheduler.ts';
import { silentTask } from '../../src/core/task.ts';
import { loadProject } from '../../src/project/load.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';

// The fake clock does not reach Node's own promised timers.
vi.mock('node:timers/promises', () => ({
  setTimeout: (ms, _, { signal }) =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted();
      setTimeout(resolve, ms);
      signal.onabort = () => reject(signal.reason);
    }),
}));

const MINUTE = 60_000;
const NOTHING = { passed: true, tables: [], models: [], scores: [], drift: [], paused: [] };
const yaml = (schedule: string) => ({
  'medallion.yaml': `name: sales\ntables: {}\nschedule: ${schedule}`,
});
const failure = (reason: string) => ({ problem: { reason, message: 'No luck.' } });

beforeEach(() => void vi.useFakeTimers({ now: new Date('2026-03-02T08:00:30Z') }));
afterEach(() => void vi.useRealTimers());

function start(schedule: string, run: () => any = () => ({ result: NOTHING }), options = {}) {
  const folder = scratchFolder(yaml(schedule));
  const seen = { starts: [] as string[], events: [] as string[], warnings: [] as string[] };
  const stopping = new AbortController();
  const ended = keepSchedule(
    {
      load: () => loadProject(folder),
      async run() {
        seen.starts.push(new Date().toISOString().slice(11, 19));
        return run();
      },
      async raise({ name }, outcome) {
        const alert = endingAlert(name, outcome);
        seen.events.push(alert.event);
        return [alert];
      },
    },
    options,
    { ...silentTask(stopping.signal), warn: (message) => seen.warnings.push(message) },
  );
  async function stopAfter(minutes: number) {
    await vi.advanceTimersByTimeAsync(minutes * MINUTE);
    stopping.abort();
    return { runs: await ended, ...seen };
  }
  return { folder, stopAfter };
}

test('runs once at each time of the cron line', async () => {
  expect(await start('{ cron: "*/2 * * * *" }').stopAfter(6)).toEqual({
    runs: 3,
    starts: ['08:02:00', '08:04:00', '08:06:00'],
    events: ['success', 'success', 'success'],
    warnings: [],
  });
});

test('the line is read in its time zone', async () => {
  const { starts } = await start('{ cron: "5 5 * * 1", timezone: America/Sao_Paulo }').stopAfter(6);
  expect(starts).toEqual(['08:05:00']);
});

test('can start with a run', async () => {
  const { starts } = await start('{ cron: "@daily" }', undefined, { now: true }).stopAfter(1);
  expect(starts).toEqual(['08:00:30']);
});

test('times that pass during a long run are not made up for', async () => {
  const slow = () => new Promise((done) => setTimeout(done, 2.5 * MINUTE, { result: NOTHING }));
  const { starts } = await start('{ cron: "* * * * *" }', slow).stopAfter(6.25);
  expect(starts).toEqual(['08:01:00', '08:04:00']);
});

test('nor are those that the machine slept through', async () => {
  const schedule = start('{ cron: "1 * * * *", timezone: UTC }');
  await vi.advanceTimersByTimeAsync(25_000);
  vi.setSystemTime(new Date('2026-03-02T11:58:00Z'));
  expect(await schedule.stopAfter(4)).toMatchObject({
    starts: ['12:01:00'],
    warnings: [expect.stringContaining('skipped')],
  });
});

test('a failure is retried, and told only if it lasts', async () => {
  const outcomes = [failure('system'), { result: NOTHING }];
  const schedule = '{ cron: "*/5 * * * *", retries: 2, retry_seconds: 20 }';
  expect(
    await start(schedule, () => outcomes.shift() ?? failure('connection')).stopAfter(11),
  ).toMatchObject({
    starts: ['08:05:00', '08:05:20', '08:10:00', '08:10:20', '08:10:40'],
    events: ['success', 'failure'],
  });
});

test('a mistake in the project is not retried', async () => {
  expect(await start('{ cron: "*/5 * * * *" }', () => failure('sql')).stopAfter(9)).toMatchObject({
    starts: ['08:05:00'],
    events: ['failure'],
  });
});

test('follows an edit of the line, and outlasts a broken file', async () => {
  const schedule = start('{ cron: "@yearly" }');
  writeFiles(schedule.folder, yaml('{ cron: "*/2 * * * *" }'));
  await vi.advanceTimersByTimeAsync(MINUTE);
  writeFiles(schedule.folder, yaml('{ cron: '));
  expect((await schedule.stopAfter(3)).starts).toEqual(['08:02:00', '08:04:00']);
});

test.each([
  ['{ cron: "every monday" }', 'Expected a cron line'],
  ['{ cron: "0 0 31 2 *" }', 'a time to come'],
  ['{ cron: "2030-01-01T00:00:00" }', 'Expected a cron line'],
  ['{ cron: "@daily", timezone: Brasilia }', 'America/Sao_Paulo'],
])('%s is refused at its line', (schedule, message) => {
  expect(() => loadProject(scratchFolder(yaml(schedule)))).toThrow(
    expect.objectContaining({
      message: expect.stringContaining(message),
      location: expect.objectContaining({ line: 3 }),
    }),
  );
});
