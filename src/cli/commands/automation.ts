import path from 'node:path';
import type { Command } from 'commander';
import type { GenerateOptions } from '../../protocol/automation.ts';
import { counted } from '../../protocol/views-format.ts';
import { wholeNumber, type Context } from '../context.ts';
import { paragraphs } from '../text.ts';

const GENERATED = {
  airflow: 'a DAG with a task for each step',
  ci: 'a GitHub Actions workflow that checks the project, and runs it in test and then prod',
  databricks: 'a bundle with a job that runs the pipeline',
} as const;

export function addAutomationCommands(program: Command, { ask, terminal }: Context): void {
  program
    .command('schedule')
    .description("run the pipeline on the project's cron line, until stopped")
    .option('--now', 'start with a run at once')
    .action(async (options: { now?: boolean }) => {
      const ended = await ask('schedule/start', options);
      terminal.show(ended, ({ runs }) => `The schedule stopped after ${counted(runs, 'run')}.`);
    });

  program
    .command('alerts')
    .description('list what scheduled runs have told, newest first')
    .option('--limit <n>', 'the most to list', wholeNumber, 20)
    .option('--test', 'send a test alert to the webhook and by e-mail')
    .action(async ({ limit, test }: { limit: number; test?: boolean }) => {
      if (test) {
        terminal.show(await ask('alerts/test', {}), ({ sent }) => `Sent by ${sent.join(' and ')}.`);
        return;
      }
      terminal.show(await ask('alerts/list', { limit }), (alerts) => {
        const texts = alerts.map((it) => [`${it.time} ${it.title}`, ...it.details].join('\n  '));
        return paragraphs(...texts) || 'There are no alerts.';
      });
    });

  const generate = program.command('generate').description('write files for other systems');
  for (const system of Object.keys(GENERATED) as (keyof typeof GENERATED)[]) {
    generate
      .command(system)
      .description(GENERATED[system])
      .option('--out <file>', 'where to write it', (file) => path.resolve(file))
      .option('--force', 'replace a file that differs')
      .action(async (options: GenerateOptions) => {
        terminal.show(await ask(`generate/${system}`, options), ({ file }) => `Wrote ${file}.`);
      });
  }
}
