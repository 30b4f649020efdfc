import type {
  ModelVersion,
  RegisteredModel,
  RegistryChange,
  Validation,
} from '../protocol/models.ts';
import type { ErrorSummary } from '../protocol/registry.ts';
import { counted } from '../protocol/views-format.ts';
import { figure, paragraphs, printable, table } from './text.ts';

const VERSION_HEADER = ['version', 'stage', 'aliases', 'learner', 'test metric'];

function versionCells(of: ModelVersion): unknown[] {
  const { version, stage, aliases, learner, metric, metrics } = of;
  const measured = metric === null ? '' : `${metric} ${figure(metrics[metric])}`;
  return [version, stage, aliases.join(', '), learner ?? '', measured];
}

const tagList = (tags: Record<string, string>): string =>
  Object.entries(tags)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');

export function describeModels(models: RegisteredModel[]): string {
  if (models.length === 0) return 'No models yet. "medallion train MODEL" registers one.';
  return table(
    ['model', ...VERSION_HEADER],
    models.flatMap(({ name, versions }) => versions.map((it) => [name, ...versionCells(it)])),
  );
}

export function describeModel({ name, description, tags, versions }: RegisteredModel): string {
  const current = versions.findLast(({ stage }) => stage === 'Production') ?? versions.at(-1);
  const inputs = current?.signature.map((column) => `${column.name} ${column.type}`) ?? [];
  return paragraphs(
    printable([name, description, tagList(tags)].filter(Boolean).join('\n')),
    table(
      [...VERSION_HEADER, 'tags', 'description'],
      versions.map((it) => [...versionCells(it), tagList(it.tags), it.description]),
    ),
    inputs.length > 0 && printable(`Version ${current?.version} takes ${inputs.join(', ')}.`),
  );
}

/** Newest first, with each gate on a line under its promotion. */
export function describeChanges(changes: RegistryChange[]): string {
  return table(
    ['time', 'user', 'version', 'change', 'detail'],
    changes.toReversed().flatMap(({ time, user, version, action, checks, ...change }) => {
      const { detail, replaced, reason } = change;
      const notes = [detail, replaced && `replaced version ${replaced}`, reason && `"${reason}"`];
      return [
        [
          new Date(time).toISOString(),
          user,
          version ?? '',
          action,
          notes.filter(Boolean).join(', '),
        ],
        ...checks.map((it) => ['', '', '', '', `${it.status} ${it.name} (${it.detail})`]),
      ];
    }),
  );
}

/** The candidate beside the Production version. */
export function describeMetrics(validation: Validation): string {
  const { version, metrics, production, judged_on, as_logged } = validation;
  if (Object.keys(metrics).length === 0) return '';
  const rows = judged_on ? `${counted(judged_on.rows, 'row')} of ${judged_on.table}` : 'test rows';
  const rivals = production ? [production] : [];
  return table(
    [
      as_logged ? 'as logged' : `on ${rows}`,
      `version ${version}`,
      ...rivals.map((rival) => `version ${rival.version} (Production)`),
    ],
    Object.entries(metrics).map(([name, value]) => [
      name,
      figure(value),
      ...rivals.map((rival) => figure(rival.metrics[name])),
    ]),
  );
}

export function describeErrors({ by, groups }: ErrorSummary): string {
  const names = Object.keys(groups[0]?.metrics ?? {});
  return table(
    [by, 'rows', ...names],
    groups.map(({ value, rows, metrics }) => [
      value,
      rows,
      ...names.map((n) => figure(metrics[n])),
    ]),
  );
}
