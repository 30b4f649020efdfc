import { loopback } from '../cloud/support/loopback.ts';
import { scratchProject } from '../support/engine.ts';

/** Every text cell of the project has this in it, and no name or description does. */
export const MARK = 'zq7';

export const TOWNS_YAML = `name: towns
params: { least: 2 }
tables:
  bronze.sales:
    source: sales.csv
  silver.salaries:
    sql: SELECT 'boss_${MARK}' AS who, 987654 AS salary
  gold.sales:
    description: One row for each sale.
    sql: SELECT id, town, units, price FROM bronze.sales
    partition_by: [town]
models:
  price:
    table: gold.sales
    task: regression
    target: price
    key: [id]
    learners: { linear: {} }
    monitor:
ask:
  tables: [gold.*]
  instructions: Prices are in reais.
  examples:
    - question: How many large sales are there?
      sql: SELECT count(*) FROM gold.sales WHERE units >= \${least}
`;

const TOWNS = ['Forlì', 'Recife', "L'Aquila"].map((town) => `${town} ${MARK}`);

/** Synthetic sales: 100 in each town, of 1, 2 or 3 units by town. */
export async function openTowns() {
  const rows = Array.from({ length: 300 }, (_, id) => {
    const units = 1 + (id % 3);
    return [id, TOWNS[id % 3], units, 10 * units + (id % 7) / 2].join();
  });
  const towns = scratchProject({
    'medallion.yaml': TOWNS_YAML,
    'sales.csv': ['id,town,units,price', ...rows, ''].join('\n'),
    'private.csv': `password\nhunter_${MARK}\n`,
  });
  await towns.ask('tables/build');
  return towns;
}

export const BY_TOWN =
  'SELECT town, sum(units) AS units FROM gold.sales GROUP BY ALL ORDER BY units';

export const fenced = (sql: string) => `Here you are:\n\n\`\`\`sql\n${sql}\n\`\`\`\nEnjoy.`;

/** An OpenAI-compatible endpoint that gives the replies in `script`, and then the last for ever. */
export async function scriptedEndpoint() {
  const script: unknown[] = [];
  const server = await loopback(() => {
    const next = script.length > 1 ? script.shift() : script[0];
    if (next instanceof Error) throw next;
    return typeof next === 'string' ? { choices: [{ message: { content: next } }] } : next;
  });
  return {
    ...server,
    willSay(...replies: unknown[]) {
      script.splice(0, Infinity, ...replies);
      server.seen.length = 0;
    },
    /** All that it has been sent. */
    heard: () => server.seen.map(({ body }) => String(body)).join('\n'),
  };
}
