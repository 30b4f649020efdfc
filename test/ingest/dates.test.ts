import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readDate, serialDate } from '../../src/lakehouse/ingest/values/dates.ts';
import { notationOf } from '../../src/lakehouse/ingest/values/notation.ts';

const SEEDED = { seed: 4, numRuns: 200 };
const moments = fc.integer({ min: -2e9, max: 2e9 }).map((seconds) => new Date(seconds * 1000));
const iso = (moment: Date) => moment.toISOString().slice(0, 19).replace('T', ' ');

describe('readDate', () => {
  it.each([
    ['31.01.2024', '2024-01-31'],
    ['2024/1/31', '2024-01-31'],
    ['1º de março de 2024', '2024-03-01'],
    ['31-dic-99', '1999-12-31'],
    ['Dec-2011', '2011-12-01'],
    ['10/03/2004 18.00.00', '2004-03-10 18:00:00'],
    ['10/03/2004 às 18h05', '2004-03-10 18:05:00'],
    ['2024-01-31T10:00:00.1234567-0300', '2024-01-31 10:00:00.123456-03:00'],
  ])('reads %s', (text, expected) => {
    expect(readDate(text, 'day-first')?.text).toBe(expected);
  });

  it.each([
    '29/02/1900',
    '2024-13-01',
    '2024-01-01 25:00',
    '1.2.10',
    '1/2-2024',
    'Mario 2024',
    'Dec-11',
  ])('takes %s for no date', (text) => expect(readDate(text, 'day-first')).toBeUndefined());

  it.each(['pt-BR', 'it-IT', 'en-GB', 'en-US'])(
    'reads back any moment as %s writes it',
    (locale) => {
      const order = locale === 'en-US' ? 'month-first' : 'day-first';
      const formats = (['numeric', 'short', 'long'] as const).map(
        (month) =>
          new Intl.DateTimeFormat(locale, {
            day: 'numeric',
            month,
            year: 'numeric',
            timeZone: 'UTC',
          }),
      );
      const clock = new Intl.DateTimeFormat(locale, { timeStyle: 'medium', timeZone: 'UTC' });
      fc.assert(
        fc.property(moments, fc.constantFrom(...formats), (moment, days) => {
          const text = `${days.format(moment)} ${clock.format(moment)}`;
          expect(readDate(text, order)?.text, text).toBe(iso(moment));
        }),
        SEEDED,
      );
    },
  );

  it('accepts just the days that the calendar has', () => {
    const part = (max: number) => fc.integer({ min: 0, max });
    fc.assert(
      fc.property(fc.integer({ min: 1890, max: 2110 }), part(13), part(32), (year, month, day) => {
        const date = new Date(Date.UTC(year, month - 1, day));
        const real = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
        expect(readDate(`${day}/${month}/${year}`, 'day-first') !== undefined).toBe(real);
      }),
      { ...SEEDED, numRuns: 2000 },
    );
  });
});

it('reads any moment by a date_format without separators', () => {
  const { readFormatted } = notationOf({ date_format: '%Y%m%d%H%M%S' });
  fc.assert(
    fc.property(moments, (moment) => {
      expect(readFormatted!(iso(moment).replace(/\D/g, ''))?.text).toBe(iso(moment));
    }),
    SEEDED,
  );
});

it("turns a spreadsheet's day numbers into dates", () => {
  expect([1, 59, 61, 45322.75].map((days) => serialDate(days))).toEqual([
    '1900-01-01',
    '1900-02-28',
    '1900-03-01',
    '2024-01-31 18:00:00',
  ]);
  expect(serialDate(0, true)).toBe('1904-01-01');
});
