import { locatedAt, type SourceLocation } from '../../core/errors.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import type { Lookup, SplitSettings } from '../../project/model-schema.ts';
import type { KeyPath } from '../../project/project.ts';
import type { Column, TableVersions } from '../../protocol/tables.ts';
import type { SharedDraw } from './shared-draws.ts';

/** All that it takes to find a model's training and test rows again. */
export interface Origin {
  table: string;
  versions: TableVersions;
  where?: string;
  lookups: Lookup[];
  split: SplitSettings & { draw?: SharedDraw };
  /** A table of some of the rows, already joined and filtered, that is read in place of them all. */
  sample?: string;
}

export interface OriginRead {
  columns: Column[];
  versions: TableVersions;
  /** One relation or, where `test_where` parts them, the training rows and the test rows. */
  parts: [all: string] | [train: string, test: string];
}

/** Any table that `origin` does not pin is read at its newest version. */
export async function readOrigin(
  lakehouse: Lakehouse,
  session: Session,
  { sample, split, ...origin }: Origin,
  locate?: (...path: KeyPath) => SourceLocation,
): Promise<OriginRead> {
  const { table, lookups, where } = sample
    ? { table: sample, lookups: [], where: undefined }
    : origin;
  const versions: TableVersions = {};
  async function read(condition: string | undefined, ...path: KeyPath) {
    const options = { lookups, where: condition, versions: { ...origin.versions, ...versions } };
    const reading = () => lakehouse.read(session, table, options);
    const found = await (locate ? locatedAt(locate(...path), reading) : reading());
    Object.assign(versions, found.inputs);
    return found;
  }

  const { sql, columns } = await read(where, where === undefined ? 'table' : 'where');
  if (split.test_where === undefined) return { columns, versions, parts: [sql] };

  // Reading by it alone proves that it is one expression, before it is joined to another.
  const alone = await read(split.test_where, 'split', 'test_where');
  // The line breaks end any comment. A row for which the condition is NULL is a training row.
  const isTest = `(${split.test_where}\n)`;
  const within = where === undefined ? '' : `(${where}\n) AND `;
  const test = within ? await read(`${within}${isTest}`, 'split') : alone;
  const train = await read(`${within}${isTest} IS NOT TRUE`, 'split');
  return { columns, versions, parts: [train.sql, test.sql] };
}
