import { z } from 'zod';
import { LAYERS } from '../protocol/tables.ts';

const WORD = String.raw`[\p{L}\p{N}_]+`;

/** Names become folders, with a suffix, and disks allow those 255 bytes. */
const fitsFolder = (name: string): boolean => Buffer.byteLength(name) <= 240;
const TOO_LONG = 'A name may have up to 240 bytes';

export const tableName = z
  .string()
  .regex(
    new RegExp(`^(${LAYERS.join('|')})(\\.${WORD}){1,2}$`, 'u'),
    'A table is named bronze.NAME, silver.NAME or gold.NAME, in letters, digits and "_"',
  )
  .refine(fitsFolder, TOO_LONG);

export const modelName = z
  .string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{N}_-]*$/u, 'A model is named in letters, digits, "_" and "-"')
  .refine(fitsFolder, TOO_LONG);

/** YAML reads a bare `2024` as a number, though here it can only be text. */
export const text = z.union([z.string().min(1), z.number().transform(String)], {
  error: 'Expected text',
});

/** MLflow allows an experiment 500 characters, and drift reports go to one with a suffix. */
export const projectName = text.refine(
  ({ length }) => length <= 480,
  'A project may have a name of up to 480 characters',
);

export const columnName = text.clone();

export const columnNames = z.union([z.array(columnName), columnName.transform((name) => [name])], {
  error: 'Expected a list of column names, such as [id, month]',
});
