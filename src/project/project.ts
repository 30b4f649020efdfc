import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import type { ChartSettings } from '../protocol/charts.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Layer } from '../protocol/tables.ts';
import type { AskSpec } from './ask-schema.ts';
import type { AlertSettings, Schedule } from './automation-schema.ts';
import type { Gate } from './gate-syntax.ts';
import type { ModelSettings } from './model-schema.ts';
import type { ScoreSettings } from './score-schema.ts';
import type { SourceOptions } from './source-schema.ts';
import type { TableSettings } from './table-schema.ts';

export type KeyPath = readonly (string | number)[];

interface Declared {
  name: string;
  /** Where a setting stands, as in `locate('expect', 0, 'check')`, or else its nearest parent. */
  locate: (...path: KeyPath) => SourceLocation;
}

/** A query with its parameters filled in, which still knows where each character came from. */
export interface SqlText {
  text: string;
  /** `offset` indexes `text` as a JavaScript string. */
  locate: (offset: number) => SourceLocation;
}

type TableRules = Declared & Omit<TableSettings, 'source' | 'options' | 'sql' | 'delta'>;

/** `source` is as written: a file or glob, absolute or relative to the project's folder. */
export type SourceTable = TableRules & { kind: 'source'; source: string; options: SourceOptions };
export type SqlTable = TableRules & { kind: 'sql'; sql: SqlText };
export type ExternalTable = TableRules & { kind: 'delta'; folder: string };
export type TableSpec = SourceTable | SqlTable | ExternalTable;

export interface ScoreSpec extends ScoreSettings {
  table: string;
  into: string;
}

export type ModelSpec = Declared &
  Omit<ModelSettings, 'gates' | 'score' | 'monitor'> & {
    gates: Gate[];
    score?: ScoreSpec;
    monitor?: NonNullable<ModelSettings['monitor']>;
  };

interface ChartSpec extends ChartSettings {
  title: string;
  location: SourceLocation;
  /** Read on demand, so that a missing file or param spoils this chart and nothing else. */
  query: () => SqlText;
}

export interface DashboardSpec {
  name: string;
  description?: string;
  charts: ChartSpec[];
}

/** `medallion.yaml`, checked and with its parameters filled in. All paths are absolute. */
export interface Project {
  name: string;
  folder: string;
  /** The folder, or the `s3://` or `abfss://` address, that holds each layer's tables. */
  layers: Record<Layer, string>;
  params: Record<string, string>;
  tables: ReadonlyMap<string, TableSpec>;
  models: ReadonlyMap<string, ModelSpec>;
  dashboards: ReadonlyMap<string, DashboardSpec>;
  /** The names of those that it declares. */
  environments?: string[];
  schedule?: Schedule;
  alerts?: AlertSettings;
  ask?: AskSpec;
}

export function declaredModel(project: Project, name: string): ModelSpec {
  const model = project.models.get(name);
  if (model) return model;
  throw new MedallionError(
    'usage',
    `${PROJECT_FILE} declares no model "${name}". ${suggest(name, [...project.models.keys()])}`,
  );
}

/** Where and what a model scores, which has defaults even when `score` is not declared. */
export function scoreSpecOf(
  model: Pick<ModelSpec, 'name' | 'table'> & { score?: Partial<ScoreSpec> | null },
): ScoreSpec {
  return {
    ...model.score,
    table: model.score?.table ?? model.table,
    into: model.score?.into ?? `gold.${model.name.replaceAll('-', '_')}_scores`,
  };
}
