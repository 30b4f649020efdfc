import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { errorCode, MedallionError } from '../core/errors.ts';
import { isObjectAddress, joinPlace } from '../core/object-address.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import type { Project, TableSpec } from '../project/project.ts';
import { DROPPED_SUFFIX, LAYERS, type Layer } from '../protocol/tables.ts';
import { isSideFolder } from './side-tables.ts';

export interface CatalogEntry {
  /** In the letter case of its declaration, or else of its folder. */
  name: string;
  /** A path, or an `s3://` or `abfss://` address. */
  folder: string;
  /** Unset for a table that `medallion.yaml` does not declare. */
  spec?: TableSpec;
}

/** A name as it is compared. Macs may hand back "ç" as two characters. */
function folded(name: string): string {
  return name.normalize().toLowerCase();
}

export function sameName(a: string, b: string): boolean {
  return folded(a) === folded(b);
}

/** A table's name as a query would write it. */
export function qualifiedName(table: string): string {
  return table.split('.').map(quoteName).join('.');
}

/** The last part of a table's name, which qualifies its columns in a query. */
export function shortName(table: string): string {
  return quoteName(table.slice(table.lastIndexOf('.') + 1));
}

/** Where a table is or would be. `undefined` if no table can have that name. */
export function findTable(project: Project, name: string): CatalogEntry | undefined {
  const spec =
    project.tables.get(name) ?? [...project.tables.values()].find((t) => sameName(t.name, name));
  if (spec?.kind === 'delta') return { name: spec.name, folder: spec.folder, spec };

  const rest = (spec?.name ?? name).split('.').slice(1);
  const layer = layerOf(name);
  const wellFormed = rest.length > 0 && rest.length < 3 && rest.every((p) => /^[^/\\\0]+$/.test(p));
  if (!layer || !wellFormed) return undefined;

  if (isObjectAddress(project.layers[layer])) {
    const folder = joinPlace(project.layers[layer], ...rest);
    return { name: [layer, ...rest].join('.'), folder, spec };
  }
  let folder = layerFolder(project, layer);
  let onDisk: string = layer;
  for (const part of rest) {
    folder = childFolder(folder, part);
    onDisk += `.${path.basename(folder)}`;
  }
  return { name: spec?.name ?? onDisk, folder, spec };
}

/** Declared tables and those found on this machine's disk, by layer and then by name. */
export function listTables(project: Project): CatalogEntry[] {
  const found = LAYERS.flatMap((layer) =>
    tablesUnder({ name: layer, folder: layerFolder(project, layer) }, 2),
  );
  const entries = new Map(found.map((entry) => [folded(entry.name), entry]));
  for (const { name } of project.tables.values()) {
    const entry = findTable(project, name);
    if (entry) entries.set(folded(name), entry);
  }
  return [...entries.values()].sort(byLayerAndName);
}

export function layerOf(table: string): Layer | undefined {
  return LAYERS.find((layer) => folded(table).startsWith(`${layer}.`));
}

export function byLayerAndName(a: { name: string }, b: { name: string }): number {
  const rank = ({ name }: { name: string }): number => LAYERS.findIndex((l) => name.startsWith(l));
  return rank(a) - rank(b) || (folded(a.name) < folded(b.name) ? -1 : 1);
}

/** The addresses of the layers, and of other people's tables, that are in object storage. */
export function remotePlaces({ layers, tables }: Project): string[] {
  const external = [...tables.values()].flatMap((it) => (it.kind === 'delta' ? it.folder : []));
  return [...Object.values(layers), ...external].filter(isObjectAddress);
}

/** `silver.loans` for `silver.loans__dropped`. */
export function ownerOfDroppedRows(name: string): string | undefined {
  return folded(name).endsWith(DROPPED_SUFFIX) ? name.slice(0, -DROPPED_SUFFIX.length) : undefined;
}

/** Looks only on this machine's disk. */
export function isTableFolder(folder: string): boolean {
  return !isObjectAddress(folder) && existsSync(path.join(folder, '_delta_log'));
}

export function missingTable(project: Project, name: string): MedallionError {
  return new MedallionError('not-found', whyMissing(project, name));
}

function whyMissing(project: Project, name: string): string {
  const spec = findTable(project, name)?.spec;
  if (spec?.kind === 'delta') {
    return `${spec.name} is declared at ${spec.folder}, but no Delta table is there. Correct its delta: path.`;
  }
  if (spec) return `${spec.name} is not built yet. Run "medallion build ${spec.name}".`;
  const scorer = [...project.models.values()].find((m) => m.score && sameName(m.score.into, name));
  if (scorer) return `${name} has no scores yet. Run "medallion score ${scorer.name}".`;

  const known = listTables(project).map((entry) => entry.name);
  const inFull = known.findLast((full) => folded(full).endsWith(`.${folded(name)}`));
  const advice = inFull ? `Did you mean "${inFull}"?` : suggest(name, known);
  return `There is no table "${name}". ${advice}`;
}

/**
 * A dot in a folder's name could not be told from the dots between the parts of a table's name.
 * Side tables would show when a table's first build failed after they were written.
 */
export function isTableName(folder: string): boolean {
  return !folder.includes('.') && !isSideFolder(folder);
}

export function tablesUnder(parent: CatalogEntry, levels: number): CatalogEntry[] {
  return entriesOf(parent.folder)
    .filter(isTableName)
    .flatMap((name) => {
      const child = { name: `${parent.name}.${name}`, folder: path.join(parent.folder, name) };
      if (isTableFolder(child.folder)) return [child];
      return levels > 1 ? tablesUnder(child, levels - 1) : [];
    });
}

function layerFolder({ layers }: Project, layer: Layer): string {
  const place = layers[layer];
  return isObjectAddress(place) ? place : childFolder(path.dirname(place), path.basename(place));
}

/** An existing folder of that name in any letter case, or else the one to create. */
function childFolder(parent: string, name: string): string {
  const entries = entriesOf(parent);
  const existing = entries.includes(name) ? name : entries.find((entry) => sameName(entry, name));
  return path.join(parent, existing ?? name);
}

function entriesOf(folder: string): string[] {
  if (isObjectAddress(folder)) return [];
  try {
    return readdirSync(folder);
  } catch (error) {
    const unlistable = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM', 'ELOOP', 'ENAMETOOLONG'];
    if (unlistable.includes(errorCode(error) ?? '')) return [];
    throw error;
  }
}
