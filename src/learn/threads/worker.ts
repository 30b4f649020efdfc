import { parentPort, workerData } from 'node:worker_threads';
import { Machine, type MachineParts } from '../kernels/kernels.ts';
import { JOBS, type JobMessage, type JobRequest } from './jobs.ts';

const port = parentPort!;
const machine = new Machine(workerData as MachineParts);
const send = (message: JobMessage): void => port.postMessage(message);

port.on('message', ({ name, input }: JobRequest) => {
  machine.refresh();
  for (const report of JOBS[name](machine, input as never)) send({ done: false, report });
  send({ done: true });
});
