import { locatedAt, MedallionError } from '../core/errors.ts';
import { isObjectAddress } from '../core/object-address.ts';
import type { Task } from '../core/task.ts';
import { isUpToDate } from '../lakehouse/build/build-table.ts';
import { checkRead, checkTable } from '../lakehouse/build/check.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import type { Services } from '../registry/services.ts';
import { checkGates } from './check-gates.ts';
import { Graph, isDeclared, type Step } from './graph.ts';

/** The columns that tables will have once the steps before have run, by table name. */
type StandIns = Map<string, Column[]>;

/** Only this looks at the gates, since a wrong one is no reason to stop a build or a scoring. */
export async function checkProject(services: Services, task: Task): Promise<void> {
  const graph = await Graph.of(services);
  const plan = graph.plan(graph.steps.filter(isDeclared));
  const outdated = await checkPlan(services, graph, plan, task, { fetches: false });
  using session = await services.lakehouse.session(task.signal);
  for (const step of plan) {
    if (step.kind !== 'model') continue;
    const areBuilt = graph.stepsBefore(step).every((needed) => !outdated.includes(needed));
    await checkGates(services.lakehouse, session, step.model, areBuilt);
  }
}

/**
 * Binds every step of a plan against the columns that its inputs will have. A mistake in the last
 * step is thus found before the first one changes a table. Unless it `fetches`, it leaves unchecked
 * what depends on new files in object storage, which would have to be downloaded, or on a cluster.
 * It returns the steps whose tables would have to be written first.
 */
export async function checkPlan(
  { lakehouse }: Services,
  graph: Graph,
  plan: Step[],
  task: Task,
  { fetches = true } = {},
): Promise<Step[]> {
  using session = await lakehouse.session(task.signal);
  let standIns: StandIns = new Map();
  // Only its rows can tell the columns of an open PIVOT, so what follows one cannot be checked.
  const unknowable = new Set<Step>();

  async function checkAll(wholeFile: boolean): Promise<void> {
    standIns = new Map();
    unknowable.clear();
    for (const step of plan) {
      const before = graph.stepsBefore(step);
      await locatedAt(step.location, async () => {
        if (before.some((needed) => unknowable.has(needed))) {
          unknowable.add(step);
        } else if (step.kind !== 'table') {
          await checkModelStep(lakehouse, session, step, standIns);
        } else if (
          before.some(({ id }) => standIns.has(id)) ||
          !(await isUpToDate(lakehouse, session, step.table))
        ) {
          const isRemote =
            step.table.engine === 'spark' ||
            (step.table.kind === 'source' && isObjectAddress(step.table.source));
          const columns =
            isRemote && !fetches
              ? undefined
              : await checkTable(lakehouse, session, step.table, standIns, {
                  wholeFile,
                  signal: task.signal,
                });
          if (columns) standIns.set(step.id, columns);
          else unknowable.add(step);
        }
      });
    }
  }

  try {
    await checkAll(false);
  } catch (error) {
    // A file's first rows can suggest a wrong type, so a query is blamed only on the whole file.
    const reliedOnSample = plan.some(
      (step) => step.kind === 'table' && step.table.kind === 'source' && standIns.has(step.id),
    );
    if (!reliedOnSample || !(error instanceof MedallionError)) throw error;
    await checkAll(true);
  }
  return plan.filter((step) => standIns.has(step.id) || unknowable.has(step));
}

async function checkModelStep(
  lakehouse: Lakehouse,
  session: Session,
  { kind, id, model }: Step & { model: ModelSpec },
  standIns: StandIns,
): Promise<void> {
  const { lookups, locate } = model;

  /** Adds one setting at a time, so that a failure points at the setting that caused it. */
  async function columnsOf(table: string, where?: string, ...block: string[]): Promise<Column[]> {
    const read = (options: Parameters<typeof checkRead>[3], ...at: string[]): Promise<Column[]> =>
      locatedAt(locate(...at), () => checkRead(lakehouse, session, table, options, standIns));
    let columns = await read({}, ...block, 'table');
    if (lookups.length > 0) columns = await read({ lookups }, 'lookups');
    if (where !== undefined) await read({ lookups, where }, ...block, 'where');
    return columns;
  }

  const score = scoreSpecOf(model);
  if (kind === 'model') {
    const { checkModel } = await import('../training/check-model.ts');
    checkModel(model, await columnsOf(model.table, model.where));
    for (const name of model.serve?.sticky_by ?? []) {
      const own = await checkRead(lakehouse, session, model.table, {}, standIns);
      columnNamed(name, own, model.table, { location: locate('serve', 'sticky_by') });
    }
    const { test_where } = model.split;
    if (test_where !== undefined) await columnsOf(model.table, test_where, 'split');
    const { validate } = model;
    if (validate) await columnsOf(validate.table ?? model.table, validate.where, 'validate');
  } else if (kind === 'scores') {
    const { expectedScoreColumns } = await import('../scoring/score-columns.ts');
    const scored = await columnsOf(score.table, score.where, 'score');
    standIns.set(id, expectedScoreColumns(model, await columnsOf(model.table), scored));
  } else {
    const { periodColumn } = await import('../scoring/score-columns.ts');
    periodColumn(model, await columnsOf(score.table, model.monitor?.where, 'monitor'));
  }
}
