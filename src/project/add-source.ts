import type { z } from 'zod';
import { MedallionError } from '../core/errors.ts';
import type { ProjectEdit } from '../protocol/project.ts';
import type { TypedOptions } from '../protocol/sources.ts';
import { addEntry } from './edit.ts';
import { tableName } from './names.ts';
import { sourceOptions, type SourceOptions } from './source-schema.ts';

function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const { success, data, error } = schema.safeParse(value);
  if (success) return data;
  const complaints = error.issues.map(({ path, message }) => `${[...path, message].join(': ')}.`);
  throw new MedallionError('usage', complaints.join(' '));
}

/** Options as a form holds them: all text, and empty where they are left to be detected. */
export function parseTypedOptions(typed: TypedOptions): SourceOptions {
  const given = Object.entries(typed)
    .filter(([, text]) => text !== '')
    .map(([option, text]) => {
      if (option === 'header_row' && /^\s*\d+\s*$/.test(text)) return [option, Number(text)];
      if (option === 'header_row' && /^[\s[]*\d+(\s*,\s*\d+)+[\s\]]*$/.test(text)) {
        return [option, text.match(/\d+/g)?.map(Number)];
      }
      // A tab cannot be typed into a field.
      return [option, option === 'delimiter' && text === '\\t' ? '\t' : text];
    });
  return checked(sourceOptions, Object.fromEntries(given));
}

/** The change to a project file that declares a table loaded from `source`. */
export function addSourceTable(
  text: string,
  table: string,
  source: string,
  typed: TypedOptions,
): ProjectEdit {
  const options = parseTypedOptions(typed);
  const settings = Object.keys(options).length > 0 ? { source, options } : { source };
  return addEntry(text, 'tables', checked(tableName, table), settings);
}
