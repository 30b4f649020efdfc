import { normal, seededRandom, type Random } from '../../src/core/random.ts';
import { csv, DAY_MS, timestamp, type Files, type Row } from '../synthetic.ts';

const HEADER = 'date,stock_code,description,quantity,revenue';
const FIRST_DAY = Date.UTC(2010, 11, 1);
/** The last is a Thursday, so that the shop is open on the day to forecast. */
const DAYS = 373;

const STYLES = ['RED RETROSPOT', 'PINK POLKADOT', 'BLUE PAISLEY', 'VINTAGE', 'WOODLAND'];
const ARTICLES = [
  'BOWL',
  'MUG',
  'DOORMAT',
  'LUNCH BAG',
  'PARASOL',
  'CAKE STAND',
  'APRON',
  'LANTERN',
];
/** From Sunday. The shop is shut on Saturdays. */
const WEEKDAY_DEMAND = [0.6, 1, 1.15, 1.1, 1.35, 0.9, 0];

/** A year of a gift wholesaler's sales. As in the real file, a day with no sale has no row. */
export function salesFiles(seed: number): Files {
  const random = seededRandom(seed);
  const names = STYLES.flatMap((style) => ARTICLES.map((article) => `${style} ${article}`));
  const rows = names.flatMap((name, index) => {
    const code = `${20_700 + 37 * index}${index % 5 === 0 ? 'B' : ''}`;
    return productSales(code, name, random);
  });
  rows.sort(([a], [b]) => String(a).localeCompare(String(b)));
  return { 'data/daily_by_product_synthetic.csv': csv(HEADER, rows) };
}

function productSales(code: string, name: string, random: Random): Row[] {
  const usual = Math.exp(2.7 + 0.7 * normal(random));
  const price = 0.85 + 9 * random() ** 2;
  const rows: Row[] = [];
  let fashion = 0;
  for (let day = 0; day < DAYS; day++) {
    const date = new Date(FIRST_DAY + day * DAY_MS);
    fashion = 0.97 * fashion + 0.08 * normal(random);
    const beforeChristmas = date.getUTCMonth() >= 9 ? 1.25 : 1;
    const demand = usual * beforeChristmas * (WEEKDAY_DEMAND[date.getUTCDay()] ?? 0);
    const quantity = Math.round(demand * Math.exp(fashion + 0.45 * normal(random)));
    if (quantity === 0 || random() < 0.1) continue;
    const text = timestamp(date.getTime()).slice(0, 10);
    rows.push([text, code, name, quantity, (quantity * price).toFixed(2)]);
  }
  return rows;
}
