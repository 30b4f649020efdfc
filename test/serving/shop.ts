import { scratchProject } from '../support/engine.ts';
import { clientOf } from './support.ts';

const noise = (stream) => `(hash(i * 31 + ${stream}) % 1000)::INTEGER / 1000`;

/** Synthetic orders with a column of each kind, two feature tables and a model of each task. */
const SHOP = `name: shop
params: { depth: 1, bonus: 0 }
tables:
  gold.customers:
    key: [customer]
    sql: SELECT 'c' || i AS customer, (${noise(1)} + \${bonus})::FLOAT AS loyalty FROM range(290) t(i)
  gold.prices:
    key: [city]
    timestamp: since
    sql: >
      SELECT city, DATE '2024-01-10' + (20 * i)::INTEGER AS since, ${noise(2)} * length(city) AS price
      FROM range(5) t(i), unnest(['Roma', 'São Paulo', 'L''Aquila']) c(city)
  gold.orders:
    sql: >
      SELECT *, weight * 10 + if(gift, 5, 0) + 9 * ${noise(6)} AS cost,
             cost + 3 * isodow(day) > 28 AS late, ['S', 'M', 'L'][1 + (cost // 8)::INTEGER % 3] AS size
      FROM (SELECT i, 9007199254740990 + i AS id, 'c' || i % 300 AS customer,
                   ['Roma', 'São Paulo', 'L''Aquila', NULL][1 + i % 4] AS city,
                   nullif(${noise(3)}, 0.5)::FLOAT AS weight, ${noise(4)} < 0.3 AS gift,
                   DATE '2024-01-01' + (i % 90)::INTEGER AS day,
                   TIMESTAMPTZ '2024-01-01 00:00:00.25+00' + to_minutes(i * 97) AS paid
            FROM range(900) t(i))
      WHERE weight IS NOT NULL
models:
  late:
    table: gold.orders
    task: classification
    target: late
    key: [id]
    features: [city, weight, gift, day, paid]
    split: { test_where: i >= 300 }
    learners:
      gradient_boosting:
        n_estimators: 3
        max_depth: \${depth}
    serve: { challenger_share: 0.4 }
  cost:
    table: gold.orders
    task: regression
    target: cost
    key: [id]
    lookups: [{ table: gold.customers }, { table: gold.prices, as_of: day }]
    features: [weight, gift, loyalty, price]
    split: { test_where: i >= 300 }
    learners:
      linear:
        l2: \${depth}
    serve: { challenger_share: 0.5, sticky_by: customer }
  size:
    table: gold.orders
    task: classification
    target: size
    key: [id]
    features: [city, weight, gift]
    learners: { decision_tree: {} }
`;

/** The shop, with version 1 of these models in Production. */
export async function openShop(...models: string[]) {
  const shop = scratchProject({ 'medallion.yaml': SHOP });
  for (const model of models) {
    await shop.ask('models/train', { model });
    await shop.ask('models/promote', { model });
  }
  return { ...shop, orders: await shop.sql('FROM gold.orders ORDER BY id') };
}

export function scoringClient(server) {
  const client = clientOf(server);
  const post = (model, body, type = 'application/json') =>
    client.send('POST', `/models/${model}/invocations`, body, { 'Content-Type': type });
  return {
    ...client,
    post,
    invoke: (model, records) => post(model, JSON.stringify({ dataframe_records: records })),
    challenge: (name, version) =>
      client.must('POST registered-models/alias', { name, alias: 'challenger', version }),
  };
}

export function csvOf(records) {
  const quoted = (value) => (value === null ? '' : `"${String(value).replaceAll('"', '""')}"`);
  const lines = [Object.keys(records[0]), ...records.map(Object.values)];
  return lines.map((cells) => `${cells.map(quoted).join()}\r\n`).join('');
}

/** The same rows in each of MLflow's JSON formats. */
export function jsonBodiesOf(records) {
  const columns = Object.keys(records[0]);
  const lists = Object.fromEntries(columns.map((name) => [name, records.map((row) => row[name])]));
  return [
    { dataframe_records: records },
    { dataframe_split: { columns, data: records.map(Object.values) } },
    { instances: records },
    { inputs: records },
    { inputs: lists },
    { instances: lists },
  ].map((body) => JSON.stringify(body));
}
