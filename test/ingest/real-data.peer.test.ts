import { expect, it } from 'vitest';
import { quoteName } from '../../src/core/sql-text.ts';
import { describeWith, PYTHON, SHARED, sharedPath } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { landing, session } from './support.ts';

interface RealFile {
  source: string;
  rows: number;
  columns: number;
  /** SQL aggregates, and what each must give. */
  facts: Record<string, string>;
  /** What pandas must be told to read it. */
  pandas?: object;
}

const FILES: RealFile[] = [
  {
    source: 'nyc_taxi_2016/*.csv',
    rows: 52_013,
    columns: 19,
    facts: {
      'count(vendorid)': '52013',
      'max(tpep_pickup_datetime)::DATE': '2016-03-10',
      'typeof(first(ratecodeid))': 'BIGINT',
    },
  },
  {
    source: 'nyc_taxi_2016/*01_sample.csv',
    rows: 50_000,
    columns: 19,
    facts: { 'first(fare_amount)': '12.5' },
    pandas: {},
  },
  {
    source: 'nyc_taxi_2013/trip_data_1.csv',
    rows: 10_000,
    columns: 14,
    facts: { 'typeof(first(pickup_datetime))': 'TIMESTAMP' },
    pandas: {},
  },
  {
    source: 'nyc_taxi_2013/trip_fare_1.csv',
    rows: 10_000,
    columns: 11,
    facts: { 'first(fare_amount)': '6.5' },
    pandas: {},
  },
  {
    source: 'nyc_weather/*.csv',
    rows: 26_115,
    columns: 15,
    facts: { 'min(time_hour)': '2013-01-01 06:00:00+00', 'typeof(first(wind_gust))': 'DOUBLE' },
    pandas: {},
  },
  {
    source: 'hr_attrition/*.csv',
    rows: 1470,
    columns: 35,
    facts: { "count_if(Attrition = 'Yes')": '237', 'first(Age)': '41' },
    pandas: {},
  },
  {
    source: 'lending_club/*.csv',
    rows: 42_535,
    columns: 60,
    facts: {
      'count(DISTINCT issue_d)': '55',
      "count_if(loan_status LIKE '%Charged Off%')": '6431',
      'typeof(first(settlement_date))': 'DATE',
    },
    pandas: { keep_default_na: false, na_values: [''], low_memory: false },
  },
  {
    source: 'online_retail/by-day/*.csv',
    rows: 42_481,
    columns: 8,
    facts: { 'count(DISTINCT _file)': '20' },
    pandas: { dtype: { InvoiceNo: 'str' } },
  },
  {
    source: 'online_retail/*.csv',
    rows: 64_773,
    columns: 5,
    facts: { 'count(DISTINCT stock_code)': '271' },
    pandas: {},
  },
  {
    source: 'pharma_sales/*.csv',
    rows: 2106,
    columns: 13,
    facts: { 'min(datum)': '2014-01-02', 'max(datum)': '2019-10-08' },
    pandas: { sep: ';' },
  },
  {
    source: 'messy/br_inmet*.CSV',
    rows: 3624,
    columns: 19,
    facts: {
      'max(Data)': '2026-05-31',
      'first("TEMPERATURA MÁXIMA NA HORA ANT. (AUT) (°C)")': '25.4',
    },
    pandas: { sep: ';', decimal: ',', encoding: 'latin-1', skiprows: 8 },
  },
  {
    source: 'messy/it_istat_comuni.csv',
    rows: 7904,
    columns: 23,
    facts: {
      'first("Codice Comune formato alfanumerico")': '001001',
      'first("Popolazione legale 2011 (09/10/2011)")': '2644',
      'count_if("Sigla automobilistica" = \'NA\')': '92',
      'first("Codice dell\'Unità territoriale sovracomunale (valida a fini statistici)")': '201',
    },
    pandas: { sep: ';', thousands: '.', decimal: ',', keep_default_na: false, na_values: [''] },
  },
  {
    source: 'messy/it_air_quality_excel_resaved.csv',
    rows: 9357,
    columns: 15,
    facts: { 'min(Date)': '2004-03-10', 'max(Date)': '2005-04-04', 'first(Time)': '18:00:00' },
    pandas: {},
  },
  {
    source: 'messy/*.xlsx',
    rows: 21_940,
    columns: 17,
    facts: {
      'min("MÊS")': '2013-01-01',
      'max("MÊS")': '2024-05-01',
      'first("PREÇO MÉDIO REVENDA")': '2.552',
      'typeof(first("MARGEM MÉDIA REVENDA"))': 'DOUBLE',
    },
  },
];

describeWith([SHARED, PYTHON], 'real files load with no options', () => {
  it.each(FILES)('$source', async ({ source, rows, columns, facts, pandas }) => {
    const project = landing(sharedPath('data', source));
    const loaded = await project.load();
    const names = Object.keys(loaded.types).map(quoteName);
    expect([loaded.rows, names.length]).toEqual([rows, columns]);
    expect(loaded.warnings.join()).not.toContain('may be a total');
    expect(await project.lines(Object.keys(facts).join())).toEqual([
      Object.values(facts).join('|'),
    ]);
    if (!pandas) return;

    const theirs = await askPeer('pandas_read.py', [sharedPath('data', source), pandas]);
    const summaries = names.map((name, index) =>
      'sum' in theirs[index]
        ? `{filled: count(${name})::INT, sum: coalesce(fsum(${name}::DOUBLE), 0)}`
        : `{filled: count(${name})::INT, 'distinct': count(DISTINCT ${name})::INT}`,
    );
    const ours = await session.row(
      `SELECT ${summaries.map((sql, i) => `${sql} AS c${i}`).join()} FROM ${await project.relation()}`,
    );
    expect(Object.values(ours)).toEqual(
      theirs.map((column: any) =>
        'sum' in column ? { ...column, sum: expect.closeTo(column.sum, 4) } : column,
      ),
    );
  });
});
