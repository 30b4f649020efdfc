import { t } from '@vscode/l10n';
import type { AliasChange } from './connections.ts';
import type { ImportResult, PushResult, Reproduction } from './exchange.ts';
import { currentLanguage, ENGLISH, plural } from './views-language.ts';
import { countFiles, countRuns, sentences } from './views-words.ts';

/** The terminal and the editor say the same. */

export function describePush({ server, runs, version }: PushResult): string {
  if (version) {
    const { name, outcome, server_version } = version;
    return outcome === 'created'
      ? t('{0} is now on {1}, as version {2}.', name, server, server_version)
      : t('{0} was already on {1}, as version {2}.', name, server, server_version);
  }
  const sent = runs.filter(({ outcome }) => outcome !== 'unchanged').length;
  if (sent === 0) {
    return runs.length > 1
      ? t('{0} already has these runs.', server)
      : t('{0} already has this run.', server);
  }
  const pushed = plural(sent, 'Pushed {0} run to {1}.', 'Pushed {0} runs to {1}.', server);
  return sentences(
    pushed,
    sent < runs.length && t('It already had the other {0}.', runs.length - sent),
  );
}

export function describeImport(result: ImportResult): string {
  const { runs, logged_models, versions, files, known_runs } = result;
  const added = [
    runs > 0 && countRuns(runs),
    logged_models > 0 && plural(logged_models, '{0} logged model', '{0} logged models'),
    versions > 0 && plural(versions, '{0} model version', '{0} model versions'),
    files > 0 && countFiles(files),
  ].filter((count) => count !== false);
  // British English puts no comma before "and".
  const { tag } = currentLanguage();
  const list = new Intl.ListFormat(tag === ENGLISH.tag ? 'en-GB' : tag).format(added);
  return sentences(
    list ? t('Imported {0}.', list) : t('Found no new runs or models.'),
    known_runs > 0 &&
      plural(known_runs, 'The project already had {0} run.', 'The project already had {0} runs.'),
  );
}

export function describeReproduction({ identical, differences }: Reproduction): string {
  if (identical) return t('Reproduced: every metric is identical.');
  return plural(
    differences.length,
    'Not reproduced: {0} metric came out differently.',
    'Not reproduced: {0} metrics came out differently.',
  );
}

export function describeAliasChange({ model, version, alias, replaced }: AliasChange): string {
  return sentences(
    t('{0}@{1} is now version {2}.', model, alias, version),
    replaced !== null && t('It was version {0}.', replaced),
  );
}
