import { errorCode } from '../core/errors.ts';
import { runCommandLine } from './program.ts';
import { Terminal } from './terminal.ts';

/** How long a cancelled command has to close its runs and remove its half-written files. */
const GRACE_MS = 5000;

const cancellation = new AbortController();
const killSelf = (): boolean => process.kill(process.pid, 'SIGKILL');

for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.on(signal, () => {
    cancellation.abort();
    setTimeout(killSelf, GRACE_MS).unref();
  });
}

// Under an old Node, `bin/medallion.js` is this process's parent. When that is killed, so is this.
process.on('disconnect', killSelf);
process.channel?.unref();

// A reader such as `head` has seen enough.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error;
});

const args = process.argv.slice(2);
// `--version` belongs to commands such as `promote`, so alone it is translated.
await runCommandLine(
  args.join() === '--version' ? ['-V'] : args,
  new Terminal(cancellation.signal),
);
