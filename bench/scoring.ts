/** `medallion score` from Delta to Delta, beside LightGBM on the same trees with delta-rs. */
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { OpenProject } from '../src/engine/open-project.ts';
import { writeTable } from '../src/lakehouse/delta/write.ts';
import {
  benchFolder,
  measureMedallion,
  measurePython,
  mediansInTurns,
  scaled,
} from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';
import { taxiRows } from './lib/taxi-rows.ts';

const rows = scaled(14_000_000);
const project = benchFolder('scoring', String(rows));
const gold = (name: string): string => path.join(project, 'lakehouse', 'gold', name);
const trees = path.join(project, 'lightgbm');

const SETTINGS = `name: scoring
tables: {}
models:
  tips:
    table: gold.trips
    where: id < 200000
    task: regression
    target: tip_amount
    key: [id]
    learners: { gradient_boosting: { n_estimators: 100, max_leaves: 31 } }
    score: { into: gold.scores }
`;

async function prepare(): Promise<void> {
  writeFileSync(path.join(project, 'medallion.yaml'), SETTINGS);
  if (existsSync(trees)) return;
  const trips = `
    SELECT row_number() OVER () AS id, hour(tpep_pickup_datetime) AS hour,
           isodow(tpep_pickup_datetime) AS weekday,
           * EXCLUDE (tpep_pickup_datetime, tpep_dropoff_datetime, store_and_fwd_flag, mta_tax,
                      improvement_surcharge, total_amount)
    FROM (${taxiRows(rows)})`;
  using open = new OpenProject(project);
  using session = await open.lakehouse.session();
  await writeTable(session, open.lakehouse.table('gold.trips'), trips, { mode: 'overwrite' });
  measureMedallion(project, 'train', 'tips');
  measureMedallion(project, 'promote', 'tips');
  measureMedallion(project, 'export', 'tips', '--format', 'lightgbm', '--out', trees);
}

const remove = (table: string): void => rmSync(gold(table), { recursive: true, force: true });
const score = () => measureMedallion(project, 'score', 'tips');

await prepare();
const [peer, ours] = mediansInTurns(
  () => {
    remove('peer');
    return measurePython('scoring.py', trees, gold('trips'), gold('peer'));
  },
  () => {
    remove('scores');
    return score();
  },
);
const again = score();

const agreeing = `SELECT count(*) AS n FROM gold.scores JOIN gold.peer USING (id)
                  WHERE abs(scores.prediction - peer.prediction) < 1e-9`;
const [{ n }] = JSON.parse(measureMedallion(project, 'sql', agreeing).stdout) as [{ n: number }];
if (n !== rows) throw new Error(`Only ${n} of ${rows} predictions agree with LightGBM's.`);
['scores', 'peer'].forEach(remove);

const name = `Score ${rows.toLocaleString('en')} rows, 100 trees`;
reportRatio({
  name,
  ours: ours.seconds,
  peer: 'LightGBM with delta-rs',
  theirs: peer.seconds,
  unit: 's',
  atMost: 1,
});
reportFigure({ name: `${name}: peak memory`, ours: ours.megabytes, unit: 'MB', under: 1000 });
reportFigure({ name: `${name}, replacing by key`, ours: again.seconds, unit: 's' });
reportFigure({
  name: `${name}, replacing by key: peak memory`,
  ours: again.megabytes,
  unit: 'MB',
  under: 1000,
});
