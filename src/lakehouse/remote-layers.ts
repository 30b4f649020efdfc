import { joinPlace } from '../core/object-address.ts';
import type { Project } from '../project/project.ts';
import type { Layer } from '../protocol/tables.ts';
import { isTableName, layerOf, sameName } from './catalog.ts';
import { DeltaTable } from './delta/table.ts';
import { inParallel } from './storage/in-parallel.ts';
import { openStorage } from './storage/open-storage.ts';

/** The names of the tables that a layer holds in object storage, besides the `known` ones. */
export function undeclaredTables(
  project: Project,
  layer: Layer,
  known: readonly string[],
): Promise<string[]> {
  async function under(name: string, place: string, levels: number): Promise<string[]> {
    const folders = (await openStorage(place).subfolders('')).filter(isTableName);
    const found = await inParallel(folders, async (folder) => {
      const child = `${name}.${folder}`;
      if (known.some((other) => sameName(other, child))) return [];
      if (await new DeltaTable(joinPlace(place, folder)).exists()) return [child];
      return levels > 1 ? under(child, joinPlace(place, folder), levels - 1) : [];
    });
    return found.flat();
  }
  return under(layer, project.layers[layer], 2);
}

/** SQL ignores letter case and keys do not, so a name that misses is looked for among the folders. */
export async function storedSpelling(project: Project, name: string): Promise<string | undefined> {
  const layer = layerOf(name);
  if (!layer) return undefined;
  const parts: string[] = [];
  for (const part of name.split('.').slice(1)) {
    const folders = await openStorage(project.layers[layer]).subfolders(parts.join('/'));
    const folder = folders.find((found) => sameName(found, part));
    if (folder === undefined) return undefined;
    parts.push(folder);
  }
  return [layer, ...parts].join('.');
}
