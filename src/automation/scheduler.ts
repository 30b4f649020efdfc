import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cron } from 'croner';
import { stateFolder } from '../core/environment.ts';
import { errorCode, MedallionError, type ErrorReason } from '../core/errors.ts';
import { holdLock } from '../core/process-lock.ts';
import type { Task } from '../core/task.ts';
import type { Schedule } from '../project/automation-schema.ts';
import type { Project } from '../project/project.ts';
import type { Alert } from '../protocol/automation.ts';
import type { Outcome } from './compose-alerts.ts';

/** Timers stand still while a machine sleeps, so the clock and the settings are read this often. */
const LOOK_EVERY_MS = 10_000;
/** A time that is noticed later than this was slept through. */
const LATEST_START_MS = 5 * 60_000;
/** The same run would only fail the same way. */
const NOT_RETRIED: ErrorReason[] = ['usage', 'project', 'sql', 'expectation', 'unsupported'];

export interface SchedulerHost {
  /** Reads the project file afresh. */
  load: () => Project;
  /** Runs the pipeline in a process of its own, so that a crash can be retried and reported. */
  run: () => Promise<Outcome>;
  /** Sends what there is to tell after a run, and gives the new alerts. */
  raise: (project: Project, outcome: Outcome) => Promise<Alert[]>;
}

type Scheduled = Project & { schedule: Schedule };

/** Runs one at a time, and never for a time that has passed. Gives how many runs it started. */
export async function keepSchedule(
  host: SchedulerHost,
  { now = false }: { now?: boolean },
  task: Task,
): Promise<number> {
  let project = scheduled(host.load());
  const lock = onlyScheduler(project.folder);
  const latest = (): Scheduled => {
    try {
      project = scheduled(host.load());
    } catch (error) {
      // A broken file keeps the last schedule, whose next run will report it.
      if (!(error instanceof MedallionError)) throw error;
    }
    return project;
  };

  let runs = 0;
  try {
    for (; ; now = false) {
      if (!now) await nextTime(() => latest().schedule, task);
      runs++;
      const outcome = await runWithRetries(host, project.schedule, task);
      for (const { time, title, details } of await host.raise(project, outcome)) {
        task.progress({ message: `${time} ${title}. ${details.join(' ')}`, lasting: true });
      }
    }
  } catch (error) {
    if (task.signal.aborted) return runs;
    throw error;
  } finally {
    lock[Symbol.dispose]();
  }
}

function scheduled(project: Project): Scheduled {
  const { schedule } = project;
  if (schedule) return { ...project, schedule };
  throw new MedallionError(
    'project',
    'The project has no schedule. Add one to medallion.yaml, such as schedule: { cron: "0 6 * * 1" }.',
  );
}

function onlyScheduler(folder: string): Disposable {
  try {
    return holdLock(path.join(stateFolder(folder), 'schedule.lock'));
  } catch (error) {
    if (errorCode(error) !== 'SQLITE_BUSY') throw error;
    const message =
      "This project's schedule is running in another window or terminal. Stop it there.";
    throw new MedallionError('conflict', message);
  }
}

async function nextTime(latest: () => Schedule, task: Task): Promise<void> {
  let announced: number | undefined;
  for (;;) {
    const { cron, timezone } = latest();
    const due = new Cron(cron, { timezone }).nextRun() ?? new Date(NaN);
    if (due.getTime() !== announced) {
      const local = due.toLocaleString('sv', { timeZone: timezone, timeZoneName: 'short' });
      task.progress({ message: `The next run is at ${local}.`, lasting: true });
      announced = due.getTime();
    }
    // A timer may end a moment early, so the last stretch is looked at again.
    const wake = Math.min(due.getTime(), Date.now() + LOOK_EVERY_MS);
    while (Date.now() < wake) {
      await sleep(Math.min(wake - Date.now(), LOOK_EVERY_MS), null, { signal: task.signal });
    }
    const late = Date.now() - due.getTime();
    if (late > LATEST_START_MS)
      task.warn('A run was due while this machine slept, and is skipped.');
    else if (late >= 0) return;
  }
}

async function runWithRetries(
  host: SchedulerHost,
  schedule: Schedule,
  task: Task,
): Promise<Outcome> {
  const { retries, retry_seconds } = schedule;
  for (let retry = 1; ; retry++) {
    const outcome = await host.run();
    task.signal.throwIfAborted();
    if ('result' in outcome) return outcome;
    if (retry > retries || NOT_RETRIED.includes(outcome.problem.reason)) return outcome;
    task.warn(`${outcome.problem.message} Retry ${retry} of ${retries} is in ${retry_seconds} s.`);
    await sleep(retry_seconds * 1000, null, { signal: task.signal });
  }
}
