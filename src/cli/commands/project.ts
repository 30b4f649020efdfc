import path from 'node:path';
import type { Command } from 'commander';
import type { Context } from '../context.ts';
import { describePipeline } from '../describe.ts';
import { EXIT } from '../terminal.ts';

export function addProjectCommands(program: Command, { ask, terminal, folder }: Context): void {
  program
    .command('init')
    .description('start a project, empty or from an example')
    .argument('[dir]', 'where to put it', '.')
    .option('--example <name>', 'such as taxi-tips')
    .action(async (dir: string, { example }: { example?: string }) => {
      const created = await ask('project/create', { example }, path.resolve(folder(), dir));
      const next = example ? 'Run it with "medallion run" there.' : 'Add tables to medallion.yaml.';
      terminal.show(created, () => `Created a project in ${created.folder}. ${next}`);
    });

  program
    .command('run')
    .description('build, train, validate, promote, score and check drift, where out of date')
    .option('--force', 'redo what is up to date too')
    .action(async (options: { force?: boolean }) => {
      const result = await ask('pipeline/run', options);
      terminal.show(result, describePipeline);
      if (!result.passed) process.exitCode = EXIT.refused;
    });
}
