import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { gainImportance, type TreeEnsemble } from '../../src/learn/trees/ensemble.ts';
import { lightgbmText } from '../../src/learn/trees/lightgbm-text.ts';
import { treeShap } from '../../src/learn/trees/shap.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import {
  BINARY,
  fit,
  largestGap,
  LEARNERS,
  mixedTable,
  MULTICLASS,
  OBJECTIVES,
  predict,
  REGRESSION,
  rowsOf,
  type Table,
  tableOf,
} from './tables.ts';

const asText = (table: Table) => table.columns.map((column) => [...column].map(String));

/** Adds features of one byte and of two, which all matter, until a row spans several cache lines. */
function widened(table: Table): Table {
  const random = seededRandom(2);
  const extra = Array.from({ length: 150 }, (_, i) =>
    table.targets.map((target) => Math.round((target + 30 * random()) * (i % 5 ? 2 : 100))),
  );
  const features = extra.map((_, i) => ({ name: `extra${i}`, kind: 'numeric' as const }));
  return {
    ...table,
    columns: [...table.columns, ...extra],
    features: [...table.features, ...features],
  };
}

describeWith([PYTHON], 'LightGBM loads our models', () => {
  const odd = tableOf(
    {
      'preço: "a, b"': [1, 1, NaN, NaN, Infinity, 0],
      'x y': [0, 1, 0, 1, 0, -1],
      x_y: Array(6).fill(1),
    },
    [0, 1, 8, 9, 0, 2],
  );
  const cases = [
    ...LEARNERS.flatMap((learner) =>
      OBJECTIVES.map((objective) => {
        const [train, rows] = [1, 2].map((seed) => mixedTable(3000, objective, seed));
        return { name: `${learner}, ${objective.kind}`, learner, train, rows };
      }),
    ),
    { name: 'odd names and values', learner: LEARNERS[0], train: odd, rows: odd },
    { name: 'a lone leaf', learner: LEARNERS[2], train: odd, rows: odd },
  ];
  const models: TreeEnsemble[] = [];
  let answers: any[];
  beforeAll(async () => {
    for (const { learner, train } of cases) {
      models.push(await fit(learner, train, { n_estimators: 6, max_depth: 12 }));
    }
    const questions = cases.map(({ rows }, i) => ({
      model: lightgbmText(models[i]),
      columns: asText(rows),
    }));
    answers = await askPeer('lightgbm_model.py', questions);
  });

  test.each(cases.map((each, i) => ({ ...each, i })))('$name', async ({ rows, i }) => {
    const { predictions, contributions } = answers[i];
    expect(largestGap(await predict(models[i], rows), predictions)).toBeLessThan(1e-12);
    const explained = rowsOf(rows, 0, Math.min(rows.rows, 40));
    expect(largestGap(treeShap(models[i], explained), contributions)).toBeLessThan(1e-9);
  });

  test('feature names are made fit for it', () => {
    expect(answers.at(-1).names).toEqual(['preço___a__b_', 'x_y', 'x_y_']);
  });
});

describeWith([PYTHON], 'boosting learns what LightGBM learns', () => {
  const cases = [
    { objective: REGRESSION, ours: {}, theirs: {} },
    { objective: BINARY, ours: {}, theirs: {} },
    { objective: MULTICLASS, ours: {}, theirs: {} },
    { objective: REGRESSION, ours: { l1: 3, l2: 20 }, theirs: { lambda_l1: 3, lambda_l2: 20 } },
    { objective: REGRESSION, ours: { max_bins: 1000 }, theirs: { max_bin: 1000 } },
    {
      objective: REGRESSION,
      ours: { max_depth: 4, max_leaves: 12, min_samples_leaf: 70 },
      theirs: { max_depth: 4, num_leaves: 12, min_data_in_leaf: 70 },
    },
    { objective: BINARY, ours: { class_weight: [1, 5] }, theirs: {} },
    { objective: MULTICLASS, ours: { class_weight: [1, 2, 4, 8] }, theirs: {} },
    { objective: REGRESSION, wide: true, ours: { max_bins: 300 }, theirs: { max_bin: 300 } },
  ].map((each, i) => {
    const table = mixedTable(4000, each.objective, i, 40);
    return { ...each, i, table: each.wide ? widened(table) : table };
  });
  let answers: any[];
  beforeAll(async () => {
    const questions = cases.map(({ objective, ours, theirs, table }) => ({
      params: {
        ...theirs,
        objective: objective.kind,
        num_class: objective === MULTICLASS ? 4 : 1,
        num_iterations: 20,
      },
      columns: asText(table),
      categorical: [4, 5],
      targets: [...table.targets],
      weights: ours.class_weight && [...table.targets].map((target) => ours.class_weight[target]),
    }));
    answers = await askPeer('lightgbm_model.py', questions);
  });

  test.each(cases)('$objective.kind $ours', async ({ ours, table, i }) => {
    const model = await fit('gradient_boosting', table, { ...ours, n_estimators: 20 });
    expect(largestGap(await predict(model, table), answers[i].predictions)).toBeLessThan(1e-6);
    const { importance } = answers[i];
    expect(largestGap(gainImportance(model), importance) / Math.max(...importance)).toBeLessThan(
      1e-5,
    );
  });
});
