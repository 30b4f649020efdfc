import { locatedAt, MedallionError } from '../../../core/errors.ts';
import type { Task } from '../../../core/task.ts';
import { findTable } from '../../../lakehouse/catalog.ts';
import { columnNamed } from '../../../lakehouse/columns.ts';
import { platformOf } from '../../../project/learner-schema.ts';
import type { ModelSpec } from '../../../project/project.ts';
import { checkModel, FILE_COLUMN, refuse } from '../../../training/check-model.ts';
import { kindOf } from '../../../training/column-kinds.ts';
import type { Origin } from '../../../training/data/origin.ts';
import { withCommas } from '../../../training/wording.ts';
import { replaceTable } from '../delta.ts';
import { clusterRows, type Places } from '../rows/cluster-rows.ts';
import { drawsSql, hasLabel } from '../rows/values.ts';
import { double, names } from '../sql-text.ts';
import { MOST_ROWS_AT_HOME } from './limits.ts';

interface Counts {
  labelled: number;
  tested: number;
  keys: number;
}

/** How many of the test rows, and of the others, a sample takes. Few test rows are all kept. */
function sampleShares({ labelled, tested }: Counts): { test: number; other: number } {
  const kept = Math.min(tested, MOST_ROWS_AT_HOME / 4);
  return {
    test: kept / (tested || 1),
    other: (MOST_ROWS_AT_HOME - kept) / (labelled - tested || 1),
  };
}

async function sampleTable({ lakehouse, session }: Places, model: ModelSpec, name: string) {
  const table = lakehouse.writableTable(name);
  const current = await table.latest(session);
  const isOurs = !current || (await table.latestNote())?.sample_for === model.name;
  if (isOurs && !findTable(lakehouse.project, name)?.spec) return { table, current };
  const message = `${name} is needed for a sample of the rows of ${model.name}. Rename that table.`;
  throw new MedallionError('project', message);
}

/**
 * Makes the split one that the cluster can work out too. Where the rows are many and only Spark
 * learns from them, the cluster also draws a sample, which is all that this machine then reads.
 */
export async function planOrigin(
  places: Places,
  model: ModelSpec,
  origin: Origin,
  task: Task,
): Promise<Origin> {
  const { spark } = places;
  const { where, split } = origin;
  if (split.group && (split.time ?? split.test_where) !== undefined) {
    const other = split.time === undefined ? 'test_where' : 'time';
    refuse(
      model,
      ['split', 'group'],
      `Spark's learners take "group" or "${other}", but not both. Remove one, or use a built-in learner.`,
    );
  }
  const rows = await locatedAt(model.locate('table'), () => clusterRows(places, origin));
  const { target, key } = checkModel(model, rows.columns);
  const wanted = await locatedAt(model.locate('where'), () => rows.condition(where));
  const isTest =
    split.test_where === undefined
      ? 'false'
      : await locatedAt(model.locate('split', 'test_where'), () =>
          rows.condition(split.test_where),
        );
  const population = `${rows.from} WHERE ${wanted} AND ${hasLabel(target)}`;

  const isKeyed = key.length > 0 && key.every(kindOf);
  const counts = await spark.row<Counts>(
    `SELECT count(*) AS labelled, count_if(${isTest}) AS tested,
       ${isKeyed ? `count(DISTINCT ${names(key)})` : '-1'} AS keys FROM ${population}`,
    `Counting ${origin.table} on Spark`,
  );
  const unique = counts.keys === counts.labelled;
  const drawn = unique ? key : rows.columns.filter((it) => kindOf(it) && it.name !== FILE_COLUMN);
  const group = split.group?.map((name) => columnNamed(name, rows.columns, origin.table));
  // The rows of a group share one draw, so they are not told apart as copies are.
  const draw = {
    columns: (group ?? drawn).map(({ name }) => name).sort(),
    unique: unique || !!group,
  };
  const planned = {
    ...origin,
    split: { ...split, draw },
    versions: { ...origin.versions, ...rows.versions },
  };
  const isAllSpark = model.learners?.every((spec) => platformOf(spec) === 'spark');
  if (!isAllSpark || counts.labelled <= MOST_ROWS_AT_HOME) return planned;

  const sample = `gold.${model.name.replaceAll('-', '_')}_sample`;
  task.warn(
    `Spark learns from the ${withCommas(counts.labelled)} rows of ${origin.table}, less those held ` +
      `out. Metrics, gates and the drift baseline come from a sample of them, ${sample}.`,
  );
  // A training that is being reproduced has its sample already.
  if (sample in origin.versions) return { ...planned, sample };

  const { test, other } = sampleShares(counts);
  const share = `if(${isTest}, ${double(test)}, ${double(other)})`;
  const { forSample } = drawsSql(draw, split.seed, rows.columns);
  const marked = `SELECT *, ${forSample} < ${share} AS __drawn FROM ${population}`;
  const version = await replaceTable(
    spark,
    `SELECT ${names(rows.columns)} FROM (${marked}) WHERE __drawn`,
    {
      ...(await sampleTable(places, model, sample)),
      columns: rows.columns,
      note: { inputs: rows.versions, sample_for: model.name },
      doing: `Sampling ${origin.table} on Spark`,
    },
  );
  return { ...planned, sample, versions: { ...planned.versions, [sample]: version } };
}
