const WIDE_COLUMNS = Array.from({ length: 402 }, (_, n) => `1000 * range + ${n} AS c${n}`);

export const SALES_CSV = [
  'id,town,day,units,price,shop',
  ...Array.from({ length: 300 }, (_, id) => {
    const units = id % 50 === 7 ? -1 : id % 10;
    const day = `2024-03-${String(1 + (id % 20)).padStart(2, '0')}`;
    return [id, ['São Paulo', 'Forlì', 'Recife'][id % 3], day, units, 2.5 * units + 1, 'A'].join();
  }),
  '',
].join('\n');

export const SHOP_YAML = `name: shop

params:
  town: Forlì

tables:
  bronze.sales:
    source: sales.csv
  silver.sales:
    description: Sales that can be believed.
    sql: SELECT * EXCLUDE (_file) FROM bronze.sales
    key: [id]
    expect:
      - { check: units >= 0, on_fail: drop }
      - { name: something was sold, check: units > 0, on_fail: warn }
      - { check: id >= 0 }
`;

/** Tables that are hard on a grid. */
export const AWKWARD_TABLES = `  gold.exact:
    sql: |
      FROM (VALUES
        (1708480568831982966, 12345678901234567890.10, NULL),
        (-1, 0.50, ''),
        (2, NULL, 'null'),
        (3, 1, '=1+1 <b>bold</b>')) AS t(big, money, note)
  gold.long:
    sql: SELECT range::INTEGER AS n FROM range(14000000)
  gold.wide:
    sql: SELECT ${WIDE_COLUMNS.join(', ')} FROM range(500)
`;
