import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  numberSize,
  readNumber,
  scaledInteger,
} from '../../src/lakehouse/ingest/values/numbers.ts';

const SEEDED = { seed: 4, numRuns: 300 };
const cents = fc.bigInt({ min: -(10n ** 14n), max: 10n ** 14n });

describe('readNumber', () => {
  it.each([
    ['R$ 1.234,56', ',', 1234.56],
    ['-R$ 5,00', ',', -5],
    ['R$ -5', ',', -5],
    ['R$ (1.234,50)', ',', -1234.5],
    ['1.234,56 €', ',', 1234.56],
    ['1.234,56-', ',', -1234.56],
    ['2.617.175', ',', 2617175],
    [',5', ',', 0.5],
    ['12,5%', ',', 0.125],
    ['1,5E+03', ',', 1500],
    ['(1,234.50)', '.', -1234.5],
    ["1'234.5", '.', 1234.5],
    ['−3', '.', -3],
    ['-inf', '.', -Infinity],
  ] as const)('reads %s', (text, decimal, expected) => {
    expect(Number(readNumber(text, decimal)?.text)).toBe(expected);
  });

  it.each([
    ...['', '.', '-', '1.', '1.2.3', '12.34,5.6', '1,23,456.7', '1_000', '0x1F', '1e999', '12E3'],
    ...['(11)', '12-', '(5.0', '--5', '$5%', '123 456 789', '123.456.789-00', '01310-100'],
  ])('takes "%s" for no number', (text) => {
    expect([readNumber(text, '.'), readNumber(text, ',')]).toEqual([undefined, undefined]);
  });

  it('marks codes', () => {
    const codes = ['007', '00.5', '+5511987654321', '0', '0.5', '+5'];
    expect(codes.filter((text) => readNumber(text, '.')?.code)).toEqual(codes.slice(0, 3));
  });

  it.each([
    ['pt-BR', 'BRL', ','],
    ['it-IT', 'EUR', ','],
    ['fr-FR', 'EUR', ','],
    ['en-US', 'USD', '.'],
    ['en-GB', 'GBP', '.'],
  ] as const)('reads back any amount as %s writes it, to the cent', (locale, currency, decimal) => {
    const style = { style: 'currency', currency, currencySign: 'accounting' } as const;
    const { format } = new Intl.NumberFormat(locale, style);
    fc.assert(
      fc.property(cents, (amount) => {
        const numeral = readNumber(format(`${amount}e-2` as any), decimal);
        expect(scaledInteger(numeral!.text, 2)).toBe(amount);
      }),
      SEEDED,
    );
  });

  it('reads back any double', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true }), (value) => {
        expect(Number(readNumber(String(value).replace('.', ','), ',')?.text)).toBe(value + 0);
      }),
      SEEDED,
    );
  });

  it('gives a valid number or nothing for any jumble', () => {
    const jumble = fc.string({ unit: fc.constantFrom(...'0112.,-+eE%$() '), maxLength: 8 });
    fc.assert(
      fc.property(jumble, fc.constantFrom('.', ','), (text, decimal) => {
        const numeral = readNumber(text, decimal);
        if (!numeral) return;
        expect(text).toMatch(/\d/);
        expect(numeral.text).toMatch(/^-?\d+(\.\d+)?(e-?\d+)?$/);
      }),
      { ...SEEDED, numRuns: 5000 },
    );
  });
});

it('knows which whole numbers a DOUBLE and a BIGINT hold', () => {
  const sizes = ['999999999999999', '-9223372036854775808', '9223372036854775808', '1.5'];
  expect(sizes.map(numberSize)).toEqual(['integer', 'long', 'huge', 'fraction']);
});
