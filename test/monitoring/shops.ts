import { normal, seededRandom } from '../../src/core/random.ts';
import { scratchProject } from '../support/engine.ts';

export const YAML = 'medallion.yaml';
export const MARKUP = '<img src=x onerror=alert(1)>';

/** Synthetic shops of one month. `change` alters each before it is written. */
export function shops(
  month: number,
  change: (shop: any, row: number) => object = () => ({}),
  rows = 600,
) {
  const random = seededRandom(month);
  return Array.from({ length: rows }, (_, row) => {
    const size = 50 + 10 * normal(random);
    const city = ['Roma', 'Recife', 'São Paulo'][row % 3];
    const sales = 2 * size + (city === 'Roma' ? 15 : 0) + 3 * normal(random);
    const shop = {
      month,
      size,
      noise: normal(random),
      city,
      sales,
      grade: 'abc'[Number(sales > 95) + Number(sales > 115)],
      big: sales + 10 * normal(random) > 105,
    };
    return { ...shop, ...change(shop, row) };
  });
}

export function csvOf(rows: object[]): string {
  return [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))]
    .map((line) => `${line.join()}\n`)
    .join('');
}

/** A model of `target` that learned from month 1 and is in Production, and rows to check. */
export async function monitoredShops(
  target: string,
  checked: object[],
  monitor = '{ period: month }',
) {
  const project = scratchProject({
    [YAML]: `name: shops
tables:
  bronze.past: { source: past.csv }
  bronze.now: { source: now.csv }
models:
  shop:
    table: bronze.past
    task: ${target === 'sales' ? 'regression' : 'classification'}
    target: ${target}
    features: [size, noise, city]
    split: { test_where: month = 0 }
    learners: { linear: {} }
    score: { table: bronze.now }
    monitor: ${monitor}
`,
    'past.csv': csvOf([...shops(0), ...shops(1)]),
    'now.csv': csvOf(checked),
  });
  await project.ask('models/train', { model: 'shop' });
  await project.ask('models/promote', { model: 'shop' });
  const check = (where?: string) => project.ask('models/drift', { model: 'shop', where });
  return { ...project, check };
}
