import { z } from 'zod';
import { LAYERS } from '../protocol/tables.ts';

const WORD = String.raw`[\p{L}\p{N}_]+`;

export const tableName = z
  .string()
  .regex(
    new RegExp(`^(${LAYERS.join('|')})(\\.${WORD}){1,2}$`, 'u'),
    'A table is named bronze.NAME, silver.NAME or gold.NAME, in letters, digits and "_"',
  );

export const modelName = z
  .string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{N}_-]*$/u, 'A model is named in letters, digits, "_" and "-"');

/** YAML reads a bare `2024` as a number, though here it can only be text. */
export const text = z.union([z.string().min(1), z.number().transform(String)], {
  error: 'Expected text',
});

export const columnName = text.clone();

export const columnNames = z.union([z.array(columnName), columnName.transform((name) => [name])], {
  error: 'Expected a list of column names, such as [id, month]',
});
