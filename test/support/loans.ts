import { normal, seededRandom } from '../../src/core/random.ts';

/** Synthetic loans of one month. `shift` raises incomes, and with them the scores. */
export function loansCsv(month: number, { rows = 400, shift = 0 } = {}) {
  const random = seededRandom(month);
  const lines = Array.from({ length: rows }, (_, row) => {
    const income = 50 + shift + 10 * normal(random);
    const city = ['Roma', 'Recife', 'São Paulo'][row % 3];
    const amount = 2 * income + (city === 'Roma' ? 15 : 0) + 3 * normal(random);
    return [month * 10_000 + row, month, income.toFixed(3), city, amount.toFixed(3)].join();
  });
  return ['id,month,income,city,amount', ...lines, ''].join('\n');
}

/** A whole pipeline in small: files, three layers, a model, its scores and a table that reads them. */
export const LOANS = {
  'medallion.yaml': `name: loans
params: { least_r2: 0.8 }
tables:
  gold.errors:
    sql: sql/errors.sql
  bronze.loans:
    source: data/*.csv
  silver.loans:
    sql: SELECT id, month, income, city, amount FROM bronze.loans
    key: [id]
    expect:
      - { check: income > 0, on_fail: fail }
models:
  amount:
    table: silver.loans
    where: month = 1
    task: regression
    target: amount
    key: [id]
    exclude: [month]
    learners: { linear: {} }
    gates: ["r2 >= \${least_r2}"]
    promote: auto
    score: { into: gold.scores }
    monitor: { period: month, where: month > 1 }
`,
  'sql/errors.sql': `-- Erro médio
SELECT city,
       avg(abs(prediction - amount)) AS error
FROM gold.scores JOIN silver.loans USING (id)
GROUP BY ALL
`,
  'data/1.csv': loansCsv(1),
  'data/2.csv': loansCsv(2),
};
