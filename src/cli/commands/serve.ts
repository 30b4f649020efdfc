import { once } from 'node:events';
import type { Command } from 'commander';
import { MedallionError } from '../../core/errors.ts';
import { wholeNumber, type Context } from '../context.ts';
import { describeAbReport } from '../describe-ab.ts';

/** Not MLflow's own 5000, which macOS keeps for AirPlay. */
const USUAL_PORT = 5050;

export function addServeCommand(program: Command, context: Context): void {
  const { folder, overrides, terminal, ask } = context;
  program
    .command('serve')
    .description("serve predictions, metrics and MLflow's API on this machine")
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
          `Serving at ${url}. Stop with Ctrl+C.`,
          'Models answer POST /models/NAME/invocations, and Prometheus can read GET /metrics.',
          'Send the token as "Authorization: Bearer TOKEN". To log runs here, give your script:',
          `MLFLOW_TRACKING_URI=${url}`,
          // A lasting token is kept out of whatever collects this output.
          `MLFLOW_TRACKING_TOKEN=${fixed ? '$MEDALLION_TOKEN' : token}`,
        ].join('\n'),
      );
      if (!terminal.signal.aborted) await once(terminal.signal, 'abort');
    });

  program
    .command('request <model>')
    .description('print a body that POST /models/<model>/invocations answers')
    .action(async (model: string) => {
      terminal.show(await ask('serving/example', { model }), (body) => JSON.stringify(body));
    });

  program
    .command('ab <model>')
    .description("compare the arms of a model's A/B test on the predictions that have labels")
    .option('--challenger <n>', 'the version that was tried; default: the latest', wholeNumber)
    .action(async (model: string, { challenger }: { challenger?: number }) => {
      const report = await ask('serving/report', { model, challenger });
      if (!report) {
        throw new MedallionError(
          'not-found',
          `No A/B test of ${model}${challenger ? ` version ${challenger}` : ''} is logged. Set ` +
            'serve.challenger_share, give a version the alias challenger, and send requests that ' +
            'have the key.',
        );
      }
      terminal.show(report, describeAbReport);
    });
}
