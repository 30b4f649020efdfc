import { MedallionError } from '../core/errors.ts';
import { eitherHolds } from '../core/object-address.ts';
import type { Project } from '../project/project.ts';
import { DROPPED_SUFFIX } from '../protocol/tables.ts';
import { findTable, isTableFolder, ownerOfDroppedRows, sameName, tablesUnder } from './catalog.ts';

export function refuseUnwritable(project: Project, name: string): void {
  const complaint = whyUnwritable(project, name);
  if (complaint) throw new MedallionError('project', complaint);
}

function whyUnwritable(project: Project, name: string): string | undefined {
  if (findTable(project, name)?.spec?.kind === 'delta') {
    return `${name} is someone else's table (delta:), so Medallion never writes to it.`;
  }
  if (ownerOfDroppedRows(name) !== undefined) {
    return `Names that end in ${DROPPED_SUFFIX} are kept for dropped rows. Rename ${name}.`;
  }
  // Removing or vacuuming the outer table would endanger the inner one.
  const [other] = nestedWith(project, name);
  return other && `${name} would share a folder with ${other}. Rename or move one of them.`;
}

/** The tables whose folders hold this one's, or lie inside it. */
function nestedWith(project: Project, name: string): string[] {
  const entry = findTable(project, name);
  if (!entry) return [];
  const declared = [...project.tables.values()].filter((spec) => {
    if (sameName(spec.name, name)) return false;
    return spec.kind === 'delta'
      ? eitherHolds(spec.folder, entry.folder)
      : eitherHolds(spec.name.replaceAll('.', '/'), name.replaceAll('.', '/'));
  });
  const parent = name.slice(0, name.lastIndexOf('.'));
  const outer = findTable(project, parent);
  const above =
    outer && outer.spec?.kind !== 'delta' && isTableFolder(outer.folder) ? [parent] : [];
  const below = isTableFolder(entry.folder) ? [] : tablesUnder(entry, 1);
  return [...above, ...[...declared, ...below].map((table) => table.name)];
}
