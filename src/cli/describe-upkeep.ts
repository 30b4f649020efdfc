import type { Dependent, Drop, Pin, Rename, Vacuum } from '../protocol/upkeep.ts';
import { counted } from '../protocol/views-format.ts';

const lines = (...all: (string | false | null)[]): string => all.filter(Boolean).join('\n');

function describeDependents(dependents: Dependent[]): string {
  return dependents
    .map(({ kind, name }) => (kind === 'table' || kind === 'ask' ? name : `${kind} ${name}`))
    .join(', ');
}

function describePins(pins: Pin[]): string {
  const named = pins.map(({ model, model_version, environment }) => {
    return `${model} version ${model_version}${environment === null ? '' : ` in ${environment}`}`;
  });
  return [...new Set(named)].join(', ');
}

export function describeVacuum({ table, dry_run, files, bytes, kept_for }: Vacuum): string {
  const amount = `${counted(files.length, 'file')} (${counted(bytes, 'byte')})`;
  const byVersion = Map.groupBy(kept_for, (pin) => pin.table_version);
  return lines(
    `${dry_run ? 'Would delete' : 'Deleted'} ${amount} of ${table}.`,
    ...[...byVersion].map(
      ([version, pins]) => `Version ${version} stays for ${describePins(pins)}.`,
    ),
  );
}

export function describeDrop(drop: Drop): string {
  const { table, dry_run, dependents, trained, irreplaceable } = drop;
  const parts = [drop.declared && 'its declaration', drop.deletes_files && 'all its versions'];
  return lines(
    `${dry_run ? 'This drops' : 'Dropped'} ${table}: ${parts.filter(Boolean).join(' and ')}.`,
    dependents.length === 0
      ? 'Nothing in the project depends on it.'
      : `These depend on it, and fail until they are changed: ${describeDependents(dependents)}.`,
    trained.length > 0 &&
      `These were trained on it, and cannot be reproduced without it: ${describePins(trained)}.`,
    irreplaceable && `It is the only copy of ${irreplaceable}.`,
  );
}

export function describeRename(rename: Rename): string {
  const { from, to, dry_run, dependents, files } = rename;
  return lines(
    `${dry_run ? 'This renames' : 'Renamed'} ${from} to ${to}.`,
    dependents.length === 0
      ? 'Nothing in the project depends on it.'
      : `These depend on it, and ${dry_run ? 'will' : 'now'} read ${to}: ${describeDependents(dependents)}.`,
    files.length > 0 && `${dry_run ? 'It edits' : 'Edited'} ${files.join(', ')}.`,
    ...rename.environments_left.map((environment) => {
      const [which, flag] = environment
        ? [environment, `--env ${environment} `]
        : ['The default environment', ''];
      return `${which} still has the old name. Change that with "medallion ${flag}rename ${from} ${to}".`;
    }),
  );
}
