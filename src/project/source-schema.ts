import { z } from 'zod';
import { text } from './names.ts';

export const sourceOptions = z
  .strictObject({
    delimiter: z.string().min(1).describe('The character between fields.'),
    encoding: text.describe('Such as utf-8, utf-16le or windows-1252.'),
    decimal: z.enum(['.', ',']).describe('The decimal mark.'),
    thousands: z.string().max(1).describe('The thousands mark, or "" for none.'),
    date_format: z.string().describe('Such as %d/%m/%Y.'),
    header_row: z.int().min(0).describe('The row that names the columns, counted from 1.'),
    sheet: text.describe('The sheet of a workbook.'),
    nulls: z.array(z.coerce.string()).describe('Values that stand for "missing".'),
    types: z.record(z.string(), z.string()).describe('SQL types by column name.'),
  })
  .partial();

export type SourceOptions = z.output<typeof sourceOptions>;
