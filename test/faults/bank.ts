import { normal, seededRandom } from '../../src/core/random.ts';

/** Synthetic loans of one month, as a Brazilian spreadsheet saves them. */
export function loansFile(month: number, { rows = 150, shift = 0 } = {}) {
  const random = seededRandom(month);
  const lines = Array.from({ length: rows }, (_, row) => {
    const income = 50 + shift + 10 * normal(random);
    const city = ['Roma', 'Recife', 'São Paulo'][row % 3];
    const late = income + (city === 'Roma' ? 5 : 0) + 6 * normal(random) < 48 ? 1 : 0;
    return [month * 1000 + row, month, income.toFixed(2).replace('.', ','), city, late].join(';');
  });
  return Buffer.from(['id;month;income;city;late', ...lines, ''].join('\n'), 'latin1');
}

/** The least project that writes everything: side tables, partitions, runs, bands and a baseline. */
export const BANK = {
  'medallion.yaml': `name: bank
tables:
  bronze.loans:
    source: data/*.csv
    key: [id]
  silver.loans:
    sql: SELECT id, month, income, city, late FROM bronze.loans
    partition_by: [month]
    expect:
      - { check: income > 30, on_fail: drop }
models:
  risk:
    table: silver.loans
    task: classification
    target: late
    key: [id]
    exclude: [month]
    learners: { linear: {} }
    gates: ['auc >= 0.6']
    promote: auto
    score: { into: gold.scores, bands: true }
    monitor: { period: month }
`,
  'data/1.csv': loansFile(1),
};
