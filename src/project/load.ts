import path from 'node:path';
import { currentEnvironment } from '../core/environment.ts';
import { MedallionError, messageOf } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import { askSpec } from './ask-schema.ts';
import type { DashboardSettings } from './dashboard-schema.ts';
import { checkEnvironment, defaultLakehouse } from './environments.ts';
import { parseGate } from './gate-syntax.ts';
import { layerPlaces, placeAt } from './lakehouse-schema.ts';
import type { ModelSettings } from './model-schema.ts';
import { applyParams, resolveParams, type Params } from './params.ts';
import { PROJECT_FORMAT, projectSchema } from './project-schema.ts';
import {
  scoreSpecOf,
  type DashboardSpec,
  type ModelSpec,
  type Project,
  type SqlText,
  type TableSpec,
} from './project.ts';
import { parseSettings } from './schema-errors.ts';
import { predictionLogOf } from './serve-schema.ts';
import { sqlText } from './sql-source.ts';
import type { TableSettings } from './table-schema.ts';
import { readTextFile } from './text-file.ts';
import { YamlSource } from './yaml-source.ts';

/** `chosen` is null for the default environment, whichever the current one is. */
export function loadProject(
  folder: string,
  overrides: Params = {},
  chosen: string | null = currentEnvironment() ?? null,
): Project {
  const environment = chosen ?? undefined;
  const file = path.resolve(folder, PROJECT_FILE);
  const text = readTextFile(file);
  if (text === undefined) {
    throw new MedallionError(
      'project',
      `There is no ${PROJECT_FILE} in ${path.dirname(file)}. Start a project with ` +
        '"medallion init", or name its folder with -C.',
    );
  }
  const source = new YamlSource(file, text);
  const format = source.document.get('format');
  if (typeof format === 'number') refuseNewerFormat(PROJECT_FILE, format, PROJECT_FORMAT);

  checkEnvironment(source, environment);
  const params = resolveParams(source, environment, overrides);
  applyParams(source, params);
  const settings = parseSettings(projectSchema, plainValue(source), source);
  const tables = Object.entries(settings.tables ?? {}).map(([name, table]) =>
    tableSpec(name, table, source, params),
  );
  const models = Object.entries(settings.models ?? {}).map(([name, model]) =>
    modelSpec(name, model, source),
  );
  const dashboards = Object.entries(settings.dashboards ?? {}).map(([name, dashboard]) =>
    dashboardSpec(name, dashboard, source, params),
  );
  refuseSharedNames(tables, models);
  const own = environment === undefined ? undefined : settings.environments?.[environment];
  // To spell out the default is to give no place, which keeps environments apart.
  const common =
    settings.lakehouse === defaultLakehouse(undefined) ? undefined : settings.lakehouse;
  const lakehouse = own?.lakehouse ?? common;
  const block = own?.lakehouse ? ['environments', environment ?? ''] : [];

  return {
    name: settings.name,
    folder: path.dirname(file),
    layers: layerPlaces(folder, lakehouse, defaultLakehouse(environment), (...at) =>
      source.locate([...block, 'lakehouse', ...at]),
    ),
    params,
    environments: Object.keys(settings.environments ?? {}),
    schedule: settings.schedule,
    alerts: settings.alerts,
    ask: askSpec(settings.ask ?? {}, source, params),
    tables: new Map(tables.map((table) => [table.name, table])),
    models: new Map(models.map((model) => [model.name, model])),
    dashboards: new Map(dashboards.map((dashboard) => [dashboard.name, dashboard])),
  };
}

function plainValue(source: YamlSource): unknown {
  try {
    return source.document.toJS() ?? {};
  } catch (error) {
    // An alias with no anchor, or one that expands without bound, only fails here.
    throw new MedallionError('project', `This is not valid YAML. ${messageOf(error)}.`, {
      location: source.locate([]),
    });
  }
}

function tableSpec(
  name: string,
  settings: TableSettings,
  yaml: YamlSource,
  params: Params,
): TableSpec {
  const { source, options, sql, delta, ...rules } = settings;
  const locate: TableSpec['locate'] = (...at) => yaml.locate(['tables', name, ...at]);
  const refuse = (message: string, ...at: string[]): MedallionError =>
    new MedallionError('project', message, { location: locate(...at) });

  const [, second] = (['source', 'sql', 'delta'] as const).filter((key) => key in settings);
  if (second) throw refuse(`${name} can have only one of source, sql and delta.`, second);
  if (options && source === undefined) {
    throw refuse(`options say how to read a source, and ${name} has none.`, 'options');
  }

  const table = { name, locate, ...rules };
  const folder = path.dirname(yaml.file);
  // A source stays as it is written, but a wrong address is refused here.
  if (source !== undefined) placeAt(folder, source, locate('source'));
  if (source !== undefined) return { ...table, kind: 'source', source, options: options ?? {} };
  if (sql !== undefined) {
    return { ...table, kind: 'sql', sql: sqlText(yaml, ['tables', name, 'sql'], sql, params) };
  }
  if (delta === undefined) throw refuse(`${name} needs one of source, sql and delta.`);

  if (rules.engine === 'spark')
    throw refuse(`${name} is read in place, so nothing builds it.`, 'engine');
  const [ignored] = (['expect', 'kmeans', 'partition_by'] as const).filter(
    (key) => Object.keys(rules[key]).length > 0,
  );
  if (ignored) {
    throw refuse(
      `${name} is read in place and never written, so ${ignored} cannot apply to it. ` +
        'Move that to a sql table that selects from it.',
      ignored,
    );
  }
  return { ...table, kind: 'delta', folder: placeAt(folder, delta, locate('delta')) };
}

function modelSpec(name: string, settings: ModelSettings, yaml: YamlSource): ModelSpec {
  const locate: ModelSpec['locate'] = (...at) => yaml.locate(['models', name, ...at]);
  return {
    ...settings,
    name,
    locate,
    gates: settings.gates.map((gate, index) => parseGate(gate, locate('gates', index))),
    // A bare `score:` or `monitor:` asks for that step with its defaults.
    score: settings.score === undefined ? undefined : scoreSpecOf({ ...settings, name }),
    monitor: settings.monitor === null ? {} : settings.monitor,
  };
}

function dashboardSpec(
  name: string,
  settings: DashboardSettings,
  yaml: YamlSource,
  params: Params,
): DashboardSpec {
  const charts = settings.charts.map(({ sql, ...chart }, index) => {
    const at = ['dashboards', name, 'charts', index];
    const query = (): SqlText => sqlText(yaml, [...at, 'sql'], sql, params);
    return { ...chart, query, location: yaml.locate(at) };
  });
  return { ...settings, name, charts };
}

/** SQL, Windows and macOS all ignore letter case, so names that differ only in case collide. */
function refuseSharedNames(tables: TableSpec[], models: ModelSpec[]): void {
  const claims = [
    ...tables.map(({ name, locate }) => ({ name, owner: `the table ${name}`, location: locate() })),
    ...models.map((model) => ({
      name: scoreSpecOf(model).into,
      owner: `the scores of ${model.name}`,
      location: model.locate('score', 'into'),
    })),
    ...models.flatMap((model) => {
      const name = predictionLogOf(model);
      const owner = `the served predictions of ${model.name}`;
      return name === undefined ? [] : [{ name, owner, location: model.locate('serve', 'log') }];
    }),
  ];
  const owners = new Map<string, string>();
  for (const { name, owner, location } of claims) {
    const earlier = owners.get(name.toLowerCase());
    if (earlier) {
      throw new MedallionError(
        'project',
        `${name} would hold both ${earlier} and ${owner}. Give one of them another name.`,
        { location },
      );
    }
    owners.set(name.toLowerCase(), owner);
  }
}
