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
  const { version, metrics, rows = 0, production, judged_on, as_logged } = validation;
  if (Object.keys(metrics).length === 0) return '';
  const judged = judged_on
    ? `${counted(rows, 'row')} of ${judged_on.table}`
    : counted(rows, 'test row');
  const own = { title: `version ${version}`, metrics };
  const rival = production && {
    title: `version ${production.version} (Production)`,
    metrics: production.metrics,
  };
  const sideBySide = (heading: string, ...columns: (typeof own)[]): string =>
    table(
      [heading, ...columns.map(({ title }) => title)],
      Object.keys(metrics).map((name) => [name, ...columns.map((it) => figure(it.metrics[name]))]),
    );

  const heading = as_logged ? 'as logged' : `on ${judged}`;
  if (!rival) return sideBySide(heading, own);
  if (!production.candidate) return sideBySide(heading, own, rival);
  const shared = `on the ${counted(production.rows ?? 0, 'row')} new to both`;
  return paragraphs(
    sideBySide(heading, own),
    sideBySide(shared, { ...own, metrics: production.candidate }, rival),
  );
}

export function describeErrors({ version, by, rows, learned_rows, groups }: ErrorSummary): string {
  const names = Object.keys(groups[0]?.metrics ?? {});
  const leftOut =
    learned_rows > 0 ? ` It learned from ${counted(learned_rows, 'other')}, left out here.` : '';
  return paragraphs(
    table(
      [by, 'rows', ...names],
      groups.map((group) => [
        group.value,
        group.rows,
        ...names.map((n) => figure(group.metrics[n])),
      ]),
    ),
    `Measured on ${counted(rows, 'row')} that version ${version} did not learn from.${leftOut}`,
  );
}
