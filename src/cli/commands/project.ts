import path from 'node:path';
import type { Command } from 'commander';
import { diagnosisText } from '../../protocol/doctor.ts';
import type { RunOptions } from '../../protocol/pipeline.ts';
import { repeated, type Context } from '../context.ts';
import { describePipeline } from '../describe.ts';
import { EXIT } from '../terminal.ts';

export function addProjectCommands(program: Command, context: Context): void {
  const { ask, terminal, folder, overrides } = context;
  program
    .command('init')
    .description('start a project, empty or from an example')
    .argument('[dir]', 'where to put it', '.')
    .option(
      '--example <name>',
      'taxi-tips, taxi-fares, hr-attrition, sales-forecast or credit-risk',
    )
    .action(async (dir: string, { example }: { example?: string }) => {
      const params = overrides();
      const created = await ask('project/create', { example, params }, path.resolve(folder(), dir));
      const next = example ? 'Run it with "medallion run" there.' : 'Add tables to medallion.yaml.';
      terminal.show(created, () => `Created a project in ${created.folder}. ${next}`);
    });

  program
    .command('doctor')
    .description('examine this machine, the project, and what it connects to')
    .action(async () => {
      const diagnosis = await ask('doctor/examine', {}, folder());
      terminal.show(diagnosis, diagnosisText);
      if (!diagnosis.passed) process.exitCode = EXIT.failed;
    });

  program
    .command('check')
    .description('find what would stop a run, without reading rows or writing')
    .action(async () => {
      const problem = await ask('project/check', {});
      if (problem) terminal.fail(problem);
      else terminal.show({ passed: true }, () => 'Nothing is wrong.');
    });

  program
    .command('run')
    .description('build, train, validate, promote, score and check drift, where out of date')
    .option('--force', 'redo what is up to date too')
    .option('--only <step>', 'a table, "model NAME" or "drift of NAME", and no other', repeated)
    .option('--scheduled', 'obey on_red and send alerts, as when another scheduler calls')
    .action(async (options: RunOptions) => {
      const result = await ask(options.scheduled ? 'schedule/once' : 'pipeline/run', options);
      terminal.show(result, describePipeline);
      if (!result.passed) process.exitCode = EXIT.refused;
    });
}
