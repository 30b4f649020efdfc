import { createHash } from 'node:crypto';
import { digestOf } from '../../core/digest.ts';
import { fingerprinted, TABLE_RULES } from '../../project/fingerprint.ts';
import type { TableSpec } from '../../project/project.ts';
import { amended } from '../amendments.ts';
import type { Snapshot } from '../delta/table.ts';
import { lastChange } from '../last-change.ts';
import { locatedIn, type Binder } from '../query/binder.ts';
import { tableReferences } from '../query/references.ts';
import type { Statement } from '../query/statement.ts';
import { walk } from '../query/syntax-tree.ts';
import { statementsOf, type Definition } from './definition.ts';
import { fileReads, fileStamps } from './file-reads.ts';
import { borrowedCentres, CENTRES_PROPERTY } from './stored-centres.ts';

/** SQL writes these without brackets, and then they look like columns. */
const CLOCK_WORDS = new Set([
  'current_date',
  'current_time',
  'current_timestamp',
  'localtime',
  'localtimestamp',
]);
export const CLOCK_CALLS = new Set([
  ...CLOCK_WORDS,
  'ago',
  'current_localtime',
  'current_localtimestamp',
  'get_current_time',
  'get_current_timestamp',
  'now',
  'today',
  'transaction_timestamp',
]);

/**
 * Equal for two builds only if they would write the same table. It fixes, in the binder, the
 * versions that the build then reads. `loaded` holds the rows of a source table.
 */
export async function fingerprintOf(
  binder: Binder,
  spec: TableSpec,
  definition: Definition,
  loaded?: Snapshot,
): Promise<string> {
  const parts: unknown[] = [await settingsOf(binder, spec), loaded && (await contentOf(loaded))];

  for (const statement of statementsOf(definition)) {
    parts.push(await wordsOf(binder, spec, statement));
    if (readsClock(statement)) parts.push(String(performance.timeOrigin + performance.now()));
    for (const reference of tableReferences(statement)) {
      const { snapshot } = await locatedIn(statement, reference, () =>
        binder.snapshot(reference.name, reference.asOf),
      );
      parts.push(await contentOf(snapshot));
    }
    const reads = fileReads(statement, binder.lakehouse.project.folder);
    parts.push(await fileStamps(binder.session, reads));
  }
  for (const { table } of borrowedCentres(spec)) {
    parts.push((await binder.snapshot(table)).snapshot.properties[CENTRES_PROPERTY]);
  }
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** The part of a fingerprint that the project file decides. */
export async function definitionDigest(
  binder: Binder,
  spec: TableSpec,
  definition: Definition,
): Promise<string> {
  const statements = statementsOf(definition).map((statement) => wordsOf(binder, spec, statement));
  return digestOf(await Promise.all([settingsOf(binder, spec), ...statements]));
}

/** Comments and layout change nothing, and neither does the renaming of an input. */
export function wordsOf(
  { lakehouse }: Binder,
  spec: TableSpec,
  { tokens, source }: Pick<Statement, 'tokens' | 'source'>,
): Promise<string[]> {
  const words = tokens.map(({ start, end }) => source.text.slice(start, end));
  return amended(lakehouse.table(spec.name), words);
}

export async function settingsOf({ lakehouse }: Binder, spec: TableSpec): Promise<object> {
  const settings = fingerprinted(spec, TABLE_RULES);
  const namesTables = spec.expect.length + borrowedCentres(spec).length > 0;
  return namesTables ? amended(lakehouse.table(spec.name), settings) : settings;
}

export async function contentOf(snapshot: Snapshot): Promise<[string, number]> {
  return [snapshot.id, (await lastChange(snapshot)).version];
}

export function readsClock({ tree }: Pick<Statement, 'tree'>): boolean {
  let found = false;
  walk(tree, ({ function_name: called = '', column_names: names = [], children = [] }) => {
    const name = called.toLowerCase();
    found ||=
      CLOCK_CALLS.has(name) ||
      (name === 'age' && children.length === 1) ||
      CLOCK_WORDS.has(names.join('.').toLowerCase());
  });
  return found;
}
