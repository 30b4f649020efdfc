import path from 'node:path';
import { unescape } from 'node:querystring';
import type { Command } from 'commander';
import { MedallionError } from '../../core/errors.ts';
import { isUnencrypted, serverAddress } from '../../core/server-address.ts';
import { systemOf } from '../../protocol/connections.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import {
  describeImport,
  describePush,
  describeReproduction,
} from '../../protocol/views-exchange.ts';
import { wholeNumber, type Context } from '../context.ts';
import { EXIT } from '../terminal.ts';
import { paragraphs, table } from '../text.ts';

interface PushOptions {
  model?: string;
  version?: number;
  experiment?: string;
  as?: string;
}

export function addExchangeCommands(program: Command, { ask, terminal }: Context): void {
  program
    .command('reproduce <run>')
    .description('train a run again, with its settings and on its table versions')
    .action(async (run_id: string) => {
      const result = await ask('runs/reproduce', { run_id });
      const rows = result.differences.map(({ run, key, original, now }) =>
        [run, key, original ?? '', now ?? ''].map(String),
      );
      terminal.show(result, () =>
        paragraphs(
          `${describeReproduction(result)} The new run is ${result.run_id}.`,
          rows.length > 0 && table(['run', 'metric', 'original', 'now'], rows),
        ),
      );
      if (!result.identical) process.exitCode = EXIT.refused;
    });

  program
    .command('push [run]')
    .description('copy a run, or a model version, to the server in MLFLOW_TRACKING_URI')
    .option('--model <name>', 'push a version of this model, with its run')
    .option('--version <n>', 'default: the newest that is not archived', wholeNumber)
    .option('--as <name>', "the model's name there, such as catalog.schema.model on Databricks")
    .option('--experiment <name>', "the server's experiment; default: the same name")
    .action(async (run_id: string | undefined, { experiment, ...options }: PushOptions) => {
      const subject = subjectOf(run_id, options);
      const to = serverIn(process.env);
      if ((to.token || to.password) && isUnencrypted(to.url)) {
        terminal.warn(
          `${to.url} is not HTTPS, so others on the network can read your credentials.`,
        );
      }
      const result = await ask('exchange/push', { ...subject, to, experiment });
      terminal.show(result, () => paragraphs(describePush(result), result.link ?? false));
    });

  program
    .command('import-runs <path>')
    .description('copy the runs and models of an mlflow.db or mlruns folder into the project')
    .option('--artifacts <dir>', 'where its artifacts are, if not beside it')
    .action(async (store: string, { artifacts }: { artifacts?: string }) => {
      const params = { path: path.resolve(store), artifacts: artifacts && path.resolve(artifacts) };
      terminal.show(await ask('exchange/import', params), describeImport);
    });
}

function subjectOf(run_id: string | undefined, { model, version, as: name }: PushOptions) {
  if (run_id === undefined && model !== undefined) return { model, version, name };
  if (run_id !== undefined && (model ?? version ?? name) === undefined) return { run_id };
  throw new MedallionError('usage', 'Name either a run, or a model with --model.');
}

/** The address and its credentials come from one place, so that neither can be aimed at another. */
function serverIn(variables: NodeJS.ProcessEnv): ServerAccess {
  const { MLFLOW_TRACKING_URI: address = '' } = variables;
  if (systemOf(address) === 'databricks') return { url: address };
  const url = URL.parse(address);
  if (!url?.protocol.startsWith('http')) {
    throw new MedallionError(
      'usage',
      "Set MLFLOW_TRACKING_URI to the server's address, such as https://mlflow.example.com, or to databricks.",
    );
  }
  const username = variables.MLFLOW_TRACKING_USERNAME || unescape(url.username);
  const password = variables.MLFLOW_TRACKING_PASSWORD || unescape(url.password);
  url.username = url.password = '';
  return {
    url: serverAddress(url.href),
    token: variables.MLFLOW_TRACKING_TOKEN,
    username,
    password,
  };
}
