import type { Command } from 'commander';
import type { Commit } from '../../protocol/history.ts';
import { LAYERS, type ListedTable } from '../../protocol/tables.ts';
import { counted } from '../../protocol/views-format.ts';
import { confirm } from '../confirm.ts';
import { wholeNumber, type Context } from '../context.ts';
import { describeBuild } from '../describe.ts';
import { describeProfile } from '../describe-profile.ts';
import { describeChanges } from '../describe-registry.ts';
import { describeDrop, describeRename, describeVacuum } from '../describe-upkeep.ts';
import { EXIT } from '../terminal.ts';
import { table } from '../text.ts';

export function addTableCommands(program: Command, { ask, terminal }: Context): void {
  program
    .command('build')
    .description('bring tables up to date')
    .argument('[table...]', 'these and what they need; default: all')
    .option('--force', 'rebuild them even if they are up to date')
    .option('--discard-missing', 'drop the rows of source files that are no longer there')
    .action(async (tables: string[], options: { force?: boolean; discardMissing?: boolean }) => {
      const request = { tables, force: options.force, discard_missing: options.discardMissing };
      terminal.show(await ask('tables/build', request), describeBuild);
    });

  program
    .command('tables')
    .description('list the tables')
    .action(async () => {
      const tables = await ask('tables/list', {});
      terminal.show(tables, describeTables);
      // Tables that could not be asked about leave the list incomplete, which a script must learn.
      const failures = tables.flatMap((it) =>
        it.version === null && it.reason === 'connection' ? (it.error ?? []) : [],
      );
      for (const failure of new Set(failures)) terminal.warn(failure);
      if (failures.length > 0) process.exitCode = EXIT.failed;
    });

  program
    .command('profile <table>')
    .description("show statistics of a table's columns")
    .option('--version <n>', 'an earlier version', wholeNumber)
    .action(async (name: string, { version }: { version?: number }) => {
      terminal.show(await ask('tables/profile', { table: name, version }), describeProfile);
    });

  program
    .command('history <table|model>')
    .description("list a table's versions, or the changes to a registered model")
    .action(async (name: string) => {
      const isTable = LAYERS.some((layer) => name.toLowerCase().startsWith(`${layer}.`));
      const changes = isTable ? [] : await ask('models/history', { model: name });
      if (changes.length > 0) terminal.show(changes, describeChanges);
      else terminal.show(await ask('tables/history', { table: name }), describeHistory);
    });

  program
    .command('restore <table>')
    .description('make an earlier version of a table the newest')
    .requiredOption('--version <n>', 'the version to go back to', wholeNumber)
    .action(async (name: string, { version }: { version: number }) => {
      terminal.show(
        await ask('tables/restore', { table: name, version }),
        (done) => `${name} version ${done.version} has the rows of version ${version}.`,
      );
    });

  program
    .command('compact <table>')
    .description("merge a table's small files")
    .action(async (name: string) => {
      terminal.show(await ask('tables/compact', { table: name }), (done) =>
        done.files_removed === 0
          ? `${name} has no small files to merge.`
          : `Merged ${counted(done.files_removed, 'file')} of ${name} into ${done.files_added}.`,
      );
    });

  program
    .command('vacuum <table>')
    .description('delete the files of old versions, except those a model was trained on')
    .option('--retain-hours <n>', 'keep versions this recent; default: a week', wholeNumber)
    .option('--dry-run', 'only say what would be deleted')
    .action(async (name: string, options: { retainHours?: number; dryRun?: boolean }) => {
      const request = { table: name, retain_hours: options.retainHours, dry_run: options.dryRun };
      terminal.show(await ask('tables/vacuum', request), describeVacuum);
    });

  program
    .command('drop <table>')
    .description('remove a table: its declaration, its files and its history')
    .option('--yes', 'do not ask first')
    .action(async (name: string, { yes }: { yes?: boolean }) => {
      const drop = (dry_run: boolean) => ask('tables/drop', { table: name, dry_run });
      if (!yes) await confirm(describeDrop(await drop(true)), terminal.signal);
      terminal.show(await drop(false), describeDrop);
    });

  program
    .command('rename <old> <new>')
    .description('rename a table, in medallion.yaml and in everything that reads it')
    .option('--yes', 'do not ask first')
    .action(async (from: string, to: string, { yes }: { yes?: boolean }) => {
      const rename = (dry_run: boolean) => ask('tables/rename', { from, to, dry_run });
      if (!yes) await confirm(describeRename(await rename(true)), terminal.signal);
      terminal.show(await rename(false), describeRename);
    });
}

function describeTables(tables: ListedTable[]): string {
  if (tables.length === 0) return 'No tables yet. Declare some in medallion.yaml.';
  return table(
    ['table', 'version', 'rows', 'columns', 'description'],
    tables.map((each) =>
      each.version === null
        ? [
            each.name,
            '',
            '',
            '',
            each.reason === 'connection' ? 'No connection.' : (each.error ?? 'Not built yet.'),
          ]
        : [
            each.name,
            each.version,
            each.rows,
            each.columns.length,
            each.undeclared ? 'No longer declared.' : each.description,
          ],
    ),
  );
}

function describeHistory(commits: Commit[]): string {
  return table(
    ['version', 'time', 'operation', 'rows added', 'rows removed', 'failed expectations'],
    commits.map((commit) => [
      commit.version,
      commit.timestamp,
      commit.operation,
      commit.rows_added ?? '',
      commit.rows_removed ?? '',
      commit.medallion?.expectations
        ?.filter(({ failed }) => failed > 0)
        .map(({ check, failed, on_fail }) => `${check}: ${failed} (${on_fail})`)
        .join('; '),
    ]),
  );
}
