import { stringify } from 'yaml';
import { seededRandom } from '../../src/core/random.ts';
import { csvOf, scoringClient } from '../serving/shop.ts';
import { serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';

/** Text that some reader could take for markup, SQL, a formula, a link or a new line of its own. */
export const MARKUP = '<script>alert(1)</script><img id=injected src=x>';
const QUOTES = `it's "so"; -- \\ [x](command:y) $(bug)`;
const LINES = 'one\ntwo\r\n{3}';
export const FORMULA = '=cmd|calc!A1';
export const TEXTS = [MARKUP, QUOTES, LINES, FORMULA];

export const COLUMNS = {
  key: `id ${QUOTES}`,
  category: MARKUP,
  number: LINES,
  period: `@${QUOTES}`,
  target: FORMULA,
};
export const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

const random = seededRandom(4);
/** Synthetic. The classes, categories, periods and keys are all awkward. */
export const ROWS = Array.from({ length: 480 }, (_, row) => {
  const number = Math.round(1000 * random());
  const isHigh = number + 100 * (row % 4) + 400 * random() > 850;
  return {
    [COLUMNS.key]: `${TEXTS[row % 3]} ${row}`,
    [COLUMNS.category]: TEXTS[row % 4],
    [COLUMNS.number]: number,
    [COLUMNS.period]: TEXTS[Math.floor(row / 120)],
    [COLUMNS.target]: isHigh ? MARKUP : FORMULA,
  };
});

const renamed = Object.entries(COLUMNS).map(
  ([plain, name]) => `${quoted(plain)} AS ${quoted(name)}`,
);
const SETTINGS = {
  name: `${MARKUP} ${QUOTES}`,
  tables: {
    'bronze.raw': { source: 'data/*.csv' },
    'gold.rows': {
      description: TEXTS.join(' '),
      sql: `SELECT ${renamed.join(', ')} FROM bronze.raw`,
      key: [COLUMNS.key],
      expect: [{ check: `${quoted(COLUMNS.category)} != '${MARKUP}'`, on_fail: 'warn' }],
    },
  },
  dashboards: {
    [MARKUP]: {
      charts: [
        {
          title: MARKUP,
          sql: `SELECT ${quoted(COLUMNS.category)}, count(*) AS ${quoted(LINES)} FROM gold.rows GROUP BY 1`,
        },
        { title: QUOTES, sql: 'FROM gold.rows LIMIT 4', type: 'table' },
      ],
    },
  },
  models: {
    odd: {
      description: TEXTS.join(' '),
      table: 'gold.rows',
      task: 'classification',
      target: COLUMNS.target,
      positive: MARKUP,
      key: [COLUMNS.key],
      features: [COLUMNS.category, COLUMNS.number],
      learners: { gradient_boosting: { n_estimators: 5 } },
      promote: 'auto',
      score: { into: 'gold.scores' },
      monitor: { period: COLUMNS.period },
      serve: { challenger_share: 0.5 },
    },
  },
};

/** A project that has been through everything, with such text wherever it is allowed. */
export async function awkwardProject() {
  const plainRows = ROWS.map((row) =>
    Object.fromEntries(Object.entries(COLUMNS).map(([plain, name]) => [plain, row[name]])),
  );
  const project = scratchProject({
    'medallion.yaml': stringify(SETTINGS),
    [`data/=it's & [1].csv`]: csvOf(plainRows),
  });
  const model = 'odd';
  await project.ask('pipeline/run');
  await project.ask('models/train', { model });
  await project.ask('models/edit', { model, version: 1, description: TEXTS.join(' ') });
  await project.ask('models/edit', { model, version: 1, tag: 'note', value: MARKUP });
  await project.ask('models/edit', { model, version: 2, stage: 'None', reason: MARKUP });

  await using server = await serveHere(project.folder);
  const client = scoringClient(server);
  await client.challenge(model, '2');
  const served = await client.invoke(model, ROWS);
  const refused = await client.invoke(model, [{ ...ROWS[0], [COLUMNS.number]: MARKUP }]);
  return { ...project, served, refused, metrics: (await client.send('GET', '/metrics')).body };
}
