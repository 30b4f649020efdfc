import type { Machine } from '../kernels/kernels.ts';
import { boost } from '../trees/boosting-job.ts';
import { growForest } from '../trees/forest-job.ts';
import { predictRows } from '../trees/prediction-job.ts';
import { Team } from './team.ts';

function assist(machine: Machine, job: { team: SharedArrayBuffer; threads: number }): [] {
  new Team(machine.kernels, job.team, job.threads).assist();
  return [];
}

/** Everything a worker can be asked to do. What a job yields is sent to the thread that asked. */
export const JOBS = { assist, boost, growForest, predictRows };

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[1];
export type JobReport<Name extends JobName> =
  ReturnType<(typeof JOBS)[Name]> extends Iterable<infer Report> ? Report : never;

export interface JobRequest {
  name: JobName;
  input: JobInput<JobName>;
}

export type JobMessage = { done: false; report: unknown } | { done: true };
