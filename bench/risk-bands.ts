/** How evenly new rows from the training distribution fill the five risk bands. All synthetic. */
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { stringify } from 'yaml';
import { ask } from '../scripts/lib/stored-project.ts';
import { temporaryFolder } from '../src/core/drafts.ts';
import { OpenProject } from '../src/engine/open-project.ts';
import { scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

const SEEDS = scaled(5);
const NEW_ROWS = 20_000;
const LEARNERS = { default: undefined, linear: {}, random_forest: {}, gradient_boosting: {} };

function rowsSql(count: number, seed: number): string {
  const uniform = (stream: number): string =>
    `((hash(i * 1009 + ${10 * seed + stream}) >> 11) / 2 ** 53)`;
  const features = [0, 1, 2, 3, 4].map((stream) => `4 * ${uniform(stream)} - 2 AS x${stream}`);
  const logOdds = '-1.8 + 1.2 * (abs(x0) > 1)::INT + 0.8 * x1 * (x2 > 0)::INT + 0.4 * x3';
  return `SELECT i AS id, ${features.join(', ')}, ${uniform(5)} < 1 / (1 + exp(-(${logOdds}))) AS y
          FROM range(${count}) AS numbers(i)`;
}

/** The most points by which a band's share is off 20%. */
async function worstBand(
  learner: keyof typeof LEARNERS,
  labelled: number,
  seed: number,
): Promise<number> {
  const folder = temporaryFolder('bench');
  const model = {
    ...{
      table: 'gold.rows',
      where: `id < ${labelled}`,
      task: 'classification',
      target: 'y',
      key: ['id'],
    },
    learners: LEARNERS[learner] && { [learner]: LEARNERS[learner] },
    promote: 'auto',
    score: { where: `id >= ${labelled}`, into: 'gold.scores', bands: true },
  };
  const tables = { 'gold.rows': { sql: rowsSql(labelled + NEW_ROWS, seed) } };
  writeFileSync(
    path.join(folder, 'medallion.yaml'),
    stringify({ name: 'bands', tables, models: { model } }),
  );
  try {
    await ask(folder, 'pipeline/run', {});
    using open = new OpenProject(folder);
    using session = await open.lakehouse.session();
    const { sql } = await open.lakehouse.read(session, 'gold.scores');
    const bands = await session.rows<{ share: number }>(
      `SELECT 100 * count(*) / ${NEW_ROWS} AS share FROM (${sql}) GROUP BY risk_band`,
    );
    return bands.length < 5 ? 20 : Math.max(...bands.map(({ share }) => Math.abs(share - 20)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

for (const labelled of [1500, 3000, 15_000]) {
  for (const learner of Object.keys(LEARNERS) as (keyof typeof LEARNERS)[]) {
    const found = [];
    for (let seed = 0; seed < SEEDS; seed++) found.push(await worstBand(learner, labelled, seed));
    const name = `The band furthest from 20% in ${SEEDS} tables, ${learner}, ${labelled} labelled rows`;
    reportFigure({ name, ours: Math.max(...found), unit: 'points', under: 4 });
  }
}
