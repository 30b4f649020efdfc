import { seededRandom } from '../../../src/core/random.ts';

const TOWNS = ['Forlì', 'São Paulo', '<b>Bari</b>'];

const random = seededRandom(3);
const rows = Array.from({ length: 1200 }, (_, id) => {
  const area = Math.round(40 + 160 * random());
  const town = Math.floor(TOWNS.length * random());
  const price = area * (2 + town / 2) + 150 * random();
  return [2021 + (id % 3), area, TOWNS[town], price.toFixed(2)].join(',');
});

export const HOUSES_YAML = `# Prices of synthetic houses.
name: houses

tables:
  bronze.houses:
    source: houses.csv # one row for each sale
  silver.market.large:
    sql: large.sql
`;

export const LARGE_SQL = `SELECT
  area,
  town
FROM bronze.houses
LIMIT 25
`;

/** The files of a small project with no model. */
export function housesProject(folder = '.') {
  return {
    [`${folder}/medallion.yaml`]: HOUSES_YAML,
    [`${folder}/houses.csv`]: ['year,area,town,price', ...rows, ''].join('\n'),
    [`${folder}/large.sql`]: LARGE_SQL,
  };
}
