import { z } from 'zod';
import { text } from './names.ts';

const TYPE_ALIASES: Record<string, string> = {
  TEXT: 'VARCHAR',
  STRING: 'VARCHAR',
  INT: 'INTEGER',
  LONG: 'BIGINT',
  REAL: 'FLOAT',
  BOOL: 'BOOLEAN',
  DATETIME: 'TIMESTAMP',
  TIMESTAMPTZ: 'TIMESTAMP WITH TIME ZONE',
};
const PLAIN_TYPE =
  /^(VARCHAR|BOOLEAN|TINYINT|SMALLINT|INTEGER|BIGINT|FLOAT|DOUBLE|DATE|TIMESTAMP( WITH TIME ZONE)?)$/;
const DECIMAL_TYPE = /^(?:DECIMAL|NUMERIC) ?\( ?(\d+) ?(?:, ?(\d+) ?)?\)$/;

/** DuckDB's spelling of a type that a source column may be given, or undefined for any other. */
export function sourceColumnType(written: string): string | undefined {
  const name = written.trim().toUpperCase();
  if (PLAIN_TYPE.test(name)) return name;
  const [, precision, scale = 0] = DECIMAL_TYPE.exec(name) ?? [];
  if (precision === undefined) return TYPE_ALIASES[name];
  const fits = +precision >= 1 && +precision <= 38 && +scale <= +precision;
  return fits ? `DECIMAL(${+precision},${+scale})` : undefined;
}

const columnType = z.string().refine((type) => sourceColumnType(type) !== undefined, {
  error:
    'Expected VARCHAR, BOOLEAN, TINYINT, SMALLINT, INTEGER, BIGINT, FLOAT, DOUBLE, ' +
    '"DECIMAL(18,2)", DATE, TIMESTAMP or TIMESTAMPTZ',
});

const dateFormat = z
  .string()
  .regex(
    /^(?=.*%[Yy])(?=.*%-?[mbB])(?:[^%]|%-?[dmYybBHIMSfpz])+$/,
    'Expected a format with a year and a month, such as "%d/%m/%Y", ' +
      'made of %d %m %b %B %Y %y %H %I %M %S %f %p %z',
  );

const delimiter = z
  .string()
  .regex(/^[^"\r\n]{1,4}$/, 'Expected a separator such as ";", "|" or "\\t"');

const headerRow = z.union(
  [
    z.int().min(0),
    z
      .array(z.int().min(1))
      .min(1)
      .refine((lines) => lines.every((line, at) => line > (lines[at - 1] ?? 0)), {
        error: 'Expected lines from top to bottom, such as [3, 4]',
      }),
  ],
  { error: 'Expected a line such as 3, 0 for no header, or several lines such as [3, 4]' },
);

export const sourceOptions = z
  .strictObject({
    delimiter: delimiter.describe('The character between fields.'),
    encoding: text.describe('Such as utf-8, utf-16le or windows-1252.'),
    decimal: z.enum(['.', ',']).describe('The decimal mark.'),
    thousands: z.enum(['.', ',', ' ', "'", '']).describe('The thousands mark, or "" for none.'),
    date_format: dateFormat.describe('Such as %d/%m/%Y.'),
    quote: z.enum(['"', '']).describe('The quote around fields, or "" if the file quotes nothing.'),
    header_row: headerRow.describe(
      'The line that names the columns, from 1; 0 for none; [3, 4] for a header of two rows.',
    ),
    totals: z.enum(['skip', 'keep']).describe('Whether rows of totals are left out or kept.'),
    sheet: text.describe('The sheet of a workbook.'),
    nulls: z.array(z.coerce.string()).describe('Values that stand for "missing".'),
    types: z.record(z.string(), columnType).describe('SQL types by column name.'),
    bad_rows: z
      .enum(['fail', 'skip', 'pad'])
      .describe('For a row with the wrong number of fields: stop, leave it out, or add nulls.'),
    mirror: z.boolean().describe('Whether the table holds only the files that are there now.'),
  })
  .partial()
  .refine(({ decimal, thousands }) => decimal === undefined || decimal !== thousands, {
    error: 'The decimal mark and the thousands mark must differ',
    path: ['thousands'],
  });

export type SourceOptions = z.output<typeof sourceOptions>;
