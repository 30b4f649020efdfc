import { once } from 'node:events';
import type { Command } from 'commander';
import { wholeNumber, type Context } from '../context.ts';

/** Not MLflow's own 5000, which macOS keeps for AirPlay. */
const USUAL_PORT = 5050;

export function addServeCommand(program: Command, { folder, overrides, terminal }: Context): void {
  program
    .command('serve')
    .description("serve the project on this machine, for MLflow's client to log to")
    .option('--port <n>', '0 picks a free one', wholeNumber, USUAL_PORT)
    .action(async ({ port }: { port: number }) => {
      const { serveForTerminal } = await import('../../engine/serve.ts');
      const fixed = process.env.MEDALLION_TOKEN || undefined;
      await using server = await serveForTerminal(folder(), {
        port,
        token: fixed,
        overrides: overrides(),
      });
      const { url, token } = server;
      terminal.show({ url, token }, () =>
        [
          `Serving at ${url}. Stop with Ctrl+C. To log here, give your script:`,
          `MLFLOW_TRACKING_URI=${url}`,
          // A lasting token is kept out of whatever collects this output.
          `MLFLOW_TRACKING_TOKEN=${fixed ? '$MEDALLION_TOKEN' : token}`,
        ].join('\n'),
      );
      if (!terminal.signal.aborted) await once(terminal.signal, 'abort');
    });
}
