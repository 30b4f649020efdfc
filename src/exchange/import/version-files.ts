import { MedallionError } from '../../core/errors.ts';
import { kindOf } from '../../tracking/artifacts.ts';
import { getLoggedModel } from '../../tracking/logged-models.ts';
import { findRun } from '../../tracking/runs.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import { isService, namesIn } from './addresses.ts';
import type { ForeignVersion } from './foreign-store.ts';

/** Points a version at the imported copy of its files, where it named another machine's path. */
export function placeOfVersion(
  tracking: TrackingStore,
  { source, location = source }: ForeignVersion,
): { source: string; location: string; isHere: boolean } {
  const own = ownAddress(tracking, location);
  const isHere = own !== undefined && holdsFiles(tracking, own);
  // Files that are only mislaid arrive with the next import, so the address must be ready for them.
  if (own === undefined || (!isHere && isService(location))) return { source, location, isHere };
  return { source: /^(runs|models):/.test(source) ? source : own, location: own, isHere };
}

function ownAddress({ database }: TrackingStore, location: string): string | undefined {
  if (location.startsWith('runs:')) return location;
  const names = location.startsWith('models:')
    ? [...namesIn(location), 'artifacts']
    : namesIn(location);
  for (const [index, id] of names.entries()) {
    if (names[index + 1] !== 'artifacts') continue;
    const within = names.slice(index + 2);
    if (findRun(database, id)) return [`runs:/${id}`, ...within].join('/');
    if (database.column('SELECT 1 FROM logged_models WHERE model_id = ?', id).length === 0)
      continue;
    const { artifact_uri } = getLoggedModel(database, id, { evenDeleted: true }).info;
    return [artifact_uri, ...within].join('/');
  }
  return undefined;
}

function holdsFiles(tracking: TrackingStore, address: string): boolean {
  try {
    return kindOf(tracking.folderOf(address)) !== undefined;
  } catch (error) {
    if (error instanceof MedallionError) return false;
    throw error;
  }
}
