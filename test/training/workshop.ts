import path from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { silentTask } from '../../src/core/task.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { Lakehouse } from '../../src/lakehouse/lakehouse.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { originRows } from '../../src/training/splits.ts';
import { loadModel } from '../../src/training/stored-model.ts';
import { trainModel } from '../../src/training/train-model.ts';
import { openProject } from '../support/projects.ts';

/** A uniform number in [0, 1) for row `i`. `stream` tells draws apart. */
export const uniform = (stream: number) => `((hash(i * 1009 + ${stream}) >> 11) / 2 ** 53)`;

/** Synthetic rows of every kind of column, with a number `y` and classes `churn` and `tier`. */
export const customers = (count: number) => `
  SELECT i AS id, ${uniform(1)} AS x, (100 * ${uniform(2)})::DECIMAL(9, 2) AS price,
         ['Roma', 'São Paulo', 'L''Aquila'][1 + i % 3] AS city, ${uniform(3)} < 0.5 AS member,
         DATE '2020-01-01' + (i % 400)::INT AS day,
         if(i % 7 = 0, NULL, ${uniform(4)}) AS patchy,
         3 * x + price / 50 + if(city = 'Roma', 2, 0) + member::INT + 2 * ${uniform(5)} AS y,
         if(y + 3 * ${uniform(6)} > 7.2, 'yes', 'no') AS churn,
         ['low', 'mid', 'high'][1 + (y + 2 * ${uniform(7)} > 5)::INT + (y > 6)::INT] AS tier
  FROM range(${count}) AS numbers(i)`;

export const FEATURES = ['x', 'price', 'city', 'member', 'day', 'patchy'];

/** A project whose table gold.rows holds a query's rows, and whose model is named "m". */
export async function workshop(query: string, settings: object) {
  const project = openProject({
    'medallion.yaml': stringify({
      name: 'test',
      tables: { 'gold.rows': { sql: 'SELECT 1' } },
      models: { m: { table: 'gold.rows', ...settings } },
    }),
  });
  const lakehouse = new Lakehouse(project);
  const tracking = TrackingStore.open(project.folder);
  const session = await lakehouse.session();
  onTestFinished(() => [session, tracking, lakehouse].forEach((open) => open[Symbol.dispose]()));

  const write = (rows: string) =>
    writeTable(session, lakehouse.table('gold.rows'), rows, { mode: 'overwrite' });
  await write(query);

  async function train(task = silentTask(), versions?) {
    const result = await trainModel(project.models.get('m'), {
      lakehouse,
      tracking,
      task,
      versions,
    });
    const folder = path.join(tracking.artifactFolder(result.best.run_id), 'model');
    const model = await loadModel(folder);
    const rows = (part: 'train' | 'test') => originRows(lakehouse, session, model, part);
    return { ...result, model, folder, rows };
  }
  return { lakehouse, tracking, session, write, train };
}

/** Trains once, and gives the result together with its project. */
export async function trained(query: string, settings: object) {
  const shop = await workshop(query, settings);
  return { ...shop, ...(await shop.train()) };
}
