import type { AliasChange } from './connections.ts';
import type { ImportResult, PushResult, Reproduction } from './exchange.ts';
import { counted } from './views-format.ts';

/** The terminal and the editor say the same. */

export function describePush({ server, runs, version }: PushResult): string {
  if (version) {
    const verb = version.outcome === 'created' ? 'is now' : 'was already';
    return `${version.name} ${verb} on ${server}, as version ${version.server_version}.`;
  }
  const sent = runs.filter(({ outcome }) => outcome !== 'unchanged').length;
  if (sent === 0) return `${server} already has ${runs.length > 1 ? 'these runs' : 'this run'}.`;
  const rest = sent < runs.length ? ` It already had the other ${runs.length - sent}.` : '';
  return `Pushed ${counted(sent, 'run')} to ${server}.${rest}`;
}

export function describeImport(result: ImportResult): string {
  const counts = {
    run: result.runs,
    'logged model': result.logged_models,
    'model version': result.versions,
    file: result.files,
  };
  const added = Object.entries(counts).flatMap(([noun, count]) =>
    count > 0 ? counted(count, noun) : [],
  );
  const known =
    result.known_runs > 0 ? ` The project already had ${counted(result.known_runs, 'run')}.` : '';
  const list = new Intl.ListFormat('en-GB').format(added);
  return (list ? `Imported ${list}.` : 'Found no new runs or models.') + known;
}

export function describeReproduction({ identical, differences }: Reproduction): string {
  if (identical) return 'Reproduced: every metric is identical.';
  return `Not reproduced: ${counted(differences.length, 'metric')} came out differently.`;
}

export function describeAliasChange({ model, version, alias, replaced }: AliasChange): string {
  const before = replaced === null ? '' : ` It was version ${replaced}.`;
  return `${model}@${alias} is now version ${version}.${before}`;
}
