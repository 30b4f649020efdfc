import type { Call } from '../protocol/requests.ts';
import { GRACE_MS, type FromJob, type ToJob } from './job-process.ts';
import { OpenProject } from './open-project.ts';
import { replyTo } from './perform.ts';

const cancellation = new AbortController();

function send(message: FromJob, then: () => void = () => undefined): void {
  process.send?.(message, then);
}

async function runJob(call: Call): Promise<FromJob> {
  using open = new OpenProject(call.folder, call.overrides);
  const reply = await replyTo(call, open, {
    signal: cancellation.signal,
    progress: (progress) => send({ progress }),
    warn: (warning) => send({ warning }),
  });
  return { reply };
}

process.on('message', (message: ToJob) => {
  if ('cancel' in message) cancellation.abort();
  else void runJob(message.call).then((reply) => send(reply, () => process.exit()));
});

// The engine has died, so nobody else can end this job. `exit` would wait for running queries.
process.on('disconnect', () => {
  cancellation.abort();
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), GRACE_MS);
});
