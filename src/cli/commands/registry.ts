import path from 'node:path';
import { Option, type Command } from 'commander';
import { MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import type { VersionChoice } from '../../protocol/models.ts';
import { EXPORT_FORMATS, type ModelEdit, type ModelExport } from '../../protocol/registry.ts';
import { wholeNumber, type Context } from '../context.ts';
import { describeModel, describeModels } from '../describe-registry.ts';

interface EditOptions {
  version?: number;
  delete?: true;
}

export function withVersionChoice(command: Command): Command {
  return command
    .option('--stage <stage>', 'use the newest version in this stage')
    .option('--alias <name>', 'use the version with this alias')
    .option('--version <n>', 'use this version', wholeNumber);
}

export function addRegistryCommands(program: Command, { ask, terminal }: Context): void {
  async function registered(model: string) {
    const models = await ask('models/list', {});
    const found = models.find(({ name }) => name === model);
    if (found) return found;
    const advice = suggest(
      model,
      models.map(({ name }) => name),
    );
    throw new MedallionError('not-found', `No model "${model}" is registered. ${advice}`);
  }

  async function edit(model: string, change: ModelEdit): Promise<void> {
    await ask('models/edit', { model, ...change });
    const changed = await registered(model);
    terminal.show(changed, describeModel);
  }

  program
    .command('models')
    .description('list the registered models and their versions')
    .argument('[model]', 'show this one, with its descriptions, tags and signature')
    .action(async (model?: string) => {
      if (model === undefined) terminal.show(await ask('models/list', {}), describeModels);
      else terminal.show(await registered(model), describeModel);
    });

  program
    .command('alias <model> <alias>')
    .description('point an alias, such as champion or challenger, at a version')
    .option('--version <n>', 'the version', wholeNumber)
    .option('--delete', 'remove the alias')
    .action(async (model: string, alias: string, options: EditOptions) => {
      await edit(model, { alias, version: orDeleted(options.version, options, '--version N') });
    });

  program
    .command('describe <model> <text>')
    .description('set the description of a model or one of its versions')
    .option('--version <n>', 'default: the model itself', wholeNumber)
    .action(async (model: string, description: string, { version }: EditOptions) => {
      await edit(model, { version, description });
    });

  program
    .command('tag <model> <key> [value]')
    .description('set a tag on a model or one of its versions')
    .option('--version <n>', 'default: the model itself', wholeNumber)
    .option('--delete', 'remove the tag')
    .action(async (model: string, tag: string, text: string | undefined, options: EditOptions) => {
      const value = orDeleted(text, options, 'a value');
      await edit(model, { version: options.version, tag, value });
    });

  program
    .command('stage <model> <stage>')
    .description('move a version to None, Staging or Archived')
    .requiredOption('--version <n>', 'the version', wholeNumber)
    .option('--reason <text>', 'why')
    .action(async (model: string, stage: string, options: { version: number; reason?: string }) => {
      await edit(model, { stage, ...options });
    });

  type ExportOptions = VersionChoice & Pick<ModelExport, 'format'> & { out: string };
  withVersionChoice(program.command('export <model>'))
    .description('write the Production version, or another, to a folder')
    .requiredOption('--out <dir>', 'a new or empty folder')
    .addOption(new Option('--format <name>', 'its form').choices(EXPORT_FORMATS).default('mlflow'))
    .action(async (model: string, { out, ...options }: ExportOptions) => {
      terminal.show(
        await ask('models/export', { model, ...options, folder: path.resolve(out) }),
        ({ version, folder }) => `Exported ${model} version ${version} to ${folder}.`,
      );
    });
}

function orDeleted<Value>(
  value: Value | undefined,
  options: EditOptions,
  what: string,
): Value | null {
  if ((value === undefined) === (options.delete === true)) return value ?? null;
  throw new MedallionError('usage', `Give either ${what} or --delete.`);
}
