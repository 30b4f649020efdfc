import type { Command } from 'commander';
import { DATABRICKS, databricksConnection, type NamedItem } from '../../protocol/connections.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { describeAliasChange } from '../../protocol/views-exchange.ts';
import { firstMetric, formatMetric } from '../../protocol/views-metrics.ts';
import { wholeNumber, type Context } from '../context.ts';
import { table } from '../text.ts';

/** None of these needs a project, so each names the folder to `ask`. */
export function addConnectionCommands(program: Command, context: Context): void {
  const { ask, folder, terminal } = context;
  program
    .command('catalog <connection> [names...]')
    .description('list what spark, fabric or databricks[://PROFILE] holds under the given names')
    .action(async (connection: string, path: string[]) => {
      const items = await ask('connections/children', { connection, path }, folder());
      terminal.show(items, describeItems);
    });
  addDatabricksCommands(
    program.command('databricks').description("profiles, and Unity Catalog's models"),
    context,
  );
}

function addDatabricksCommands(group: Command, { ask, folder, terminal }: Context): void {
  group.option('--profile <name>', 'a profile of .databrickscfg');
  const connection = (): string => {
    const { profile } = group.opts<{ profile?: string }>();
    return profile ? databricksConnection(profile) : DATABRICKS;
  };

  group
    .command('profiles')
    .description('list the workspaces that this machine has settings for')
    .action(async () => {
      const found = await ask('databricks/connections', {}, folder());
      const rows = found.map(({ name, address }) => [name, address]);
      terminal.show(found, () => listing(['connection', 'host'], rows));
    });

  group
    .command('models [model]')
    .description("list Unity Catalog's models, or one's versions and aliases")
    .action(async (model: string | undefined) => {
      const at = { connection: connection() };
      if (model !== undefined) {
        terminal.show(
          await ask('databricks/versions', { ...at, model }, folder()),
          describeVersions,
        );
        return;
      }
      const models = await ask('databricks/models', at, folder());
      const rows = models.map(({ name, description }) => [name, description]);
      terminal.show(models, () => listing(['model', 'description'], rows));
    });

  group
    .command('promote <model>')
    .description('point an alias of catalog.schema.model at a version')
    .requiredOption('--version <n>', "the version's number in Unity Catalog", wholeNumber)
    .option('--alias <name>', 'the alias to move', 'champion')
    .action(async (model: string, options: { version: number; alias: string }) => {
      const change = { connection: connection(), model, ...options };
      terminal.show(await ask('databricks/setAlias', change, folder()), describeAliasChange);
    });
}

function listing(header: string[], rows: unknown[][]): string {
  return rows.length > 0 ? table(header, rows) : 'There are none.';
}

function describeItems(items: NamedItem[]): string {
  const rows = items.map((it) => [it.name, it.type ?? it.kind, it.location ?? it.description]);
  return listing(['name', 'type', 'about'], rows);
}

function describeVersions(versions: ModelVersion[]): string {
  const rows = versions.map(({ version, aliases, metric, metrics }) => {
    const figure = firstMetric(metrics, metric === null ? [] : [metric]);
    return [version, aliases.map((alias) => `@${alias}`).join(' '), figure && formatMetric(figure)];
  });
  return listing(['version', 'aliases', 'metric'], rows);
}
