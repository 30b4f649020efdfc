import { quoteText } from '../../src/core/sql-text.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import type { Files } from '../synthetic.ts';

/** With these, the Gold table has 402 columns. */
const BUREAU_VARIABLES = 153;

/**
 * Every draw is a hash of what it is for, so no file depends on another, or on threads. A customer's
 * hidden `strain` rises and falls over the months, and shows in all that they do. From August 2024
 * it grows for everyone, which is the drift. Month 0 is January 2024.
 */
const macros = (seed: number, customers: number): string => `
  CREATE MACRO uniform(customer, n, purpose) AS
    (hash(xor(hash(customer * 4096 + n), hash(purpose || '${seed}'))) >> 11)::DOUBLE / 2 ** 53;
  CREATE MACRO bell(customer, n, purpose) AS
    2.45 * (uniform(customer, n, purpose) - uniform(customer, n, purpose || ' again'));
  CREATE MACRO one_of(options, draw) AS options[1 + floor(len(options) * draw)::INTEGER];
  CREATE MACRO chance(log_odds) AS 1 / (1 + exp(-log_odds));
  CREATE VIEW customers AS
    SELECT customer_id, bell(customer_id, 0, 'habit') AS habit,
      exp(0.35 * bell(customer_id, 0, 'means')) AS means
    FROM range(1, ${customers + 1}) AS ids(customer_id);
  CREATE VIEW months AS
    SELECT customer_id, means, m, (DATE '2024-01-01' + to_months(m::INTEGER))::DATE AS month,
      0.8 * habit + 0.8 * sin(0.4 * m + 6.283 * uniform(customer_id, 0, 'phase'))
        + 0.25 * greatest(0, m - 6) AS strain
    FROM customers, range(-6, 12) AS numbers(m);`;

const bureauVariables = Array.from({ length: BUREAU_VARIABLES }, (_, index) => {
  const telling = index % 10 === 0 ? 0.15 : 0;
  const draw = `uniform(customer_id, m, 'bureau ${index}')`;
  const count = `floor(${5 + (index % 40)} * ${draw} * ${draw} * (1 + ${telling} * strain))::INTEGER`;
  return `${count} AS bureau_var_${String(index + 1).padStart(3, '0')}`;
});

const QUERIES = {
  customers: `
    SELECT customer_id,
      DATE '2004-01-01' - (16000 * uniform(customer_id, 0, 'born') * chance(1 - 0.5 * habit))::INTEGER AS born_on,
      DATE '2023-06-30' - (3000 * uniform(customer_id, 0, 'joined'))::INTEGER AS joined_on,
      one_of(['Southeast', 'Southeast', 'South', 'Northeast', 'North', 'Central-West'],
        uniform(customer_id, 0, 'region')) AS region,
      CASE WHEN means < 0.85 THEN 'basic' WHEN means < 1.3 THEN 'plus' ELSE 'family' END AS plan
    FROM customers`,

  // It takes three months to know whether a customer defaulted.
  portfolio: `
    SELECT customer_id, month,
      CASE WHEN m < 9 THEN uniform(customer_id, m, 'default') < chance(1.6 * strain - 2.2) END AS defaulted
    FROM months WHERE m >= 0`,

  bureau: `
    SELECT customer_id, month + 14 AS reported_on,
      (620 - 45 * strain + 70 * bell(customer_id, m, 'score 1'))::INTEGER AS bureau_score_1,
      (580 - 35 * strain + 80 * bell(customer_id, m, 'score 2'))::INTEGER AS bureau_score_2,
      ${bureauVariables.join(', ')}
    FROM months WHERE m IN (-1, 5) AND uniform(customer_id, 0, 'on file') < 0.95`,

  topups: `
    SELECT customer_id,
      month + to_seconds(floor(28 * 86400 * uniform(customer_id, n, 'time'))) AS made_at,
      5 * ceil(means * exp(1.3 - 0.12 * strain + 0.5 * bell(customer_id, n, 'amount'))) AS amount,
      CASE WHEN uniform(customer_id, n, 'loan') < chance(0.6 * strain - 2.2) THEN 'emergency credit'
        ELSE one_of(['app', 'app', 'shop', 'bank'], uniform(customer_id, n, 'channel')) END AS channel
    FROM (SELECT *, 4 * m + unnest(range(4)) AS n FROM months)
    WHERE uniform(customer_id, n, 'tops up') < chance(-0.2 - 0.2 * strain)`,

  bills: `
    SELECT customer_id, month + (customer_id % 20)::INTEGER AS issued_on,
      round(means * (60 + 25 * uniform(customer_id, m, 'bill')), 2) AS amount,
      round(means * greatest(0, 12 * strain + 25 * bell(customer_id, m, 'carried') - 15), 2) AS carried_over,
      round(0.02 * carried_over, 2) AS late_fee,
      round(greatest(0, 2 * strain + 9 * bell(customer_id, m, 'extras')), 2) AS extras
    FROM months`,

  // A late payment falls in a later month than its bill, which a careless book would leak.
  payments: `
    SELECT customer_id, month + (customer_id % 20)::INTEGER + 10 AS due_on,
      due_on + (exp(1.9 + 0.3 * strain + 0.7 * bell(customer_id, m, 'delay')) - 8)::INTEGER AS paid_on,
      round(means * (60 + 25 * uniform(customer_id, m, 'bill')), 2) AS amount,
      CASE WHEN uniform(customer_id, 0, 'debit') < 0.2 THEN 'direct debit'
        ELSE one_of(['pix', 'pix', 'boleto', 'card'], uniform(customer_id, m, 'method')) END AS method
    FROM months WHERE uniform(customer_id, m, 'pays') > chance(0.6 * strain - 3)`,
};

/** A mobile operator's extracts: twelve months of each customer, and six of history before them. */
export function creditFiles(
  { seed, customers }: { seed: number; customers: number },
  signal: AbortSignal,
): Files {
  const writer = (query: string) => async (file: string) => {
    const database = await openDatabase();
    try {
      using session = await Session.open(database, signal);
      await session.run(macros(seed, customers));
      await session.run(`COPY (${query}) TO ${quoteText(file)} (FORMAT parquet)`);
    } finally {
      database.closeSync();
    }
  };
  return Object.fromEntries(
    Object.entries(QUERIES).map(([name, query]) => [
      `data/${name}_synthetic.parquet`,
      writer(query),
    ]),
  );
}
