import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { errorCode, MedallionError } from '../../core/errors.ts';
import { walkFiles } from '../../tracking/artifact-walk.ts';
import type { Entry, MlflowMetric } from '../../tracking/entities.ts';

/** The small files that an `mlruns` folder is made of. */

export const META = 'meta.yaml';

export const optionalText = z
  .string()
  .nullish()
  .transform((text) => text ?? undefined);
export const optionalNumber = optionalText.pipe(z.coerce.number<string | undefined>().optional());
export const wholeNumber = z.coerce.number().int();
export const lifecycle = z.enum(['active', 'deleted']).default('active');

/** Every value is read as text, since an id may have 18 digits, or look like 12e45. */
export function readMeta<Meta>(folder: string, schema: z.ZodType<Meta>): Meta {
  const file = path.join(folder, META);
  try {
    const options = {
      schema: 'failsafe',
      customTags: ['null' as const],
      logLevel: 'error' as const,
    };
    return schema.parse(parse(readFileSync(file, 'utf8'), options));
  } catch (error) {
    const fault = errorCode(error) === 'ENOENT' ? 'missing' : 'damaged';
    throw new MedallionError('data', `${file} is ${fault}.`, { cause: error });
  }
}

export function subfolders(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => path.join(folder, name))
      .sort();
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

/** Each file is a key, and a key with slashes is a file in folders. */
export function readEntries(folder: string, name: string): Entry[] {
  return walkFiles(path.join(folder, name))
    .files.filter(({ relative }) => !/(^|\/)(\.DS_Store|\._[^/]*)$/.test(relative))
    .map(({ relative, file }) => ({
      key: relative.normalize(),
      value: readFileSync(file, 'utf8'),
    }));
}

const NOT_FINITE = new Map([
  ['nan', NaN],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

/** Each line is a time, a value, a step, and then whatever `rest` holds. */
export function* readPoints(
  folder: string,
  warn: (message: string) => void,
): Generator<MlflowMetric & { rest: string[] }> {
  for (const { key, value: lines } of readEntries(folder, 'metrics')) {
    let damaged = 0;
    for (const line of lines.split(/\r?\n/).filter(Boolean)) {
      const [time = '', text = '', step = '0', ...rest] = line.split(' ');
      const value = NOT_FINITE.get(text) ?? Number(text);
      const isNumber = NOT_FINITE.has(text) || (text !== '' && !Number.isNaN(value));
      if (!isNumber || !/^-?\d{1,18} -?\d{1,18}$/.test(`${time} ${step}`)) damaged++;
      else yield { key, timestamp: Number(time), value, step: Number(step), rest };
    }
    if (damaged > 0) warn(`Left out ${damaged} damaged of the points of "${key}" in ${folder}.`);
  }
}
