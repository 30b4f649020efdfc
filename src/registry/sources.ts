import path from 'node:path';
import type { StateDatabase } from '../tracking/database.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import { entryValue } from '../tracking/entries.ts';
import { getLoggedModel, setLoggedModelTags } from '../tracking/logged-models.ts';
import { withItem } from '../tracking/logging.ts';
import { absent, invalid } from '../tracking/refusals.ts';
import { findRun } from '../tracking/runs.ts';
import { aliasedVersion } from './aliases.ts';
import { insertVersion, type NewVersion } from './model-versions.ts';
import {
  existingVersion,
  getModelVersion,
  getRegisteredModel,
  type VersionKey,
} from './records.ts';
import { stageNamed } from './stages.ts';

type Request = NewVersion & { model_id?: string };

/** A prompt has no files, and names one of these in their place. */
const PROMPT_SOURCES = ['prompt-template', 'dummy-source'];

/** Registers the files that a client points at, and returns the new version's number. */
export function registerSource(database: StateDatabase, request: Request): number {
  return database.transaction(() => {
    const { model_id, ...version } = followed(database, request);
    const logged = model_id === undefined ? undefined : getLoggedModel(database, model_id).info;
    const run_id = version.run_id ?? logged?.source_run_id;
    const isPrompt = entryValue(version.tags, MLFLOW_TAGS.prompt) === 'true';
    if (!isPrompt || !PROMPT_SOURCES.includes(version.source)) {
      checkSource(
        version.source,
        logged?.artifact_uri ?? findRun(database, run_id ?? '')?.artifact_uri,
      );
    }

    const number = insertVersion(database, { ...version, run_id });
    if (logged) {
      const key = MLFLOW_TAGS.modelVersions;
      const item = `{"name": ${JSON.stringify(version.name)}, "version": ${number}}`;
      const value = withItem(entryValue(logged.tags, key), item);
      setLoggedModelTags(database, logged.model_id, [{ key, value }]);
    }
    return number;
  });
}

/** A `models:/` address leads to a logged model, or to another version. */
function followed(database: StateDatabase, request: Request): Request {
  const { source } = request;
  if (!source.startsWith('models:')) return request;
  const [, name, separator, which] = /^models:\/([^/@]+)(?:([/@])([^/]+))?\/?$/.exec(source) ?? [];
  if (name === undefined) {
    throw invalid(
      `Invalid model version source: '${source}'. ` +
        'Write models:/ID, models:/NAME/VERSION, models:/NAME/STAGE or models:/NAME@ALIAS.',
    );
  }
  if (which === undefined) {
    return {
      ...request,
      model_id: name,
      location: getLoggedModel(database, name).info.artifact_uri,
    };
  }
  const key =
    separator === '@' || /^latest$/i.test(which)
      ? aliasedVersion(database, name, which)
      : numberedOrStaged(database, name, which);
  return {
    ...request,
    source: `models:/${name}/${key.version}`,
    location: existingVersion(database, key).location,
    run_id: request.run_id ?? getModelVersion(database, key).run_id,
  };
}

function numberedOrStaged(database: StateDatabase, name: string, which: string): VersionKey {
  if (/^\d+$/.test(which)) return { name, version: Number(which) };
  const stage = stageNamed(which);
  const latest = getRegisteredModel(database, name).latest_versions ?? [];
  const found = latest.find(({ current_stage }) => current_stage === stage);
  if (found) return { name, version: Number(found.version) };
  throw absent(`No versions of model with name '${name}' and stage '${stage}' found`);
}

/** `home` is where the run or logged model keeps its artifacts. */
function checkSource(source: string, home: string | null | undefined): void {
  const refusal = (why: string): Error =>
    invalid(`Invalid model version source: '${source}'. ${why}`);
  if (/^file:\/\/(?!\/|localhost\/)/i.test(source)) throw refusal('It is not a valid remote uri.');

  const local = localPath(source);
  if (local !== undefined) {
    const folder = home ? localPath(home) : undefined;
    if (folder !== undefined && `${local}/`.startsWith(`${folder}/`)) return;
    throw refusal(
      'To use a local path as a model version source, the run_id request parameter has to be ' +
        'specified and the local path has to be contained within the artifact directory of the ' +
        'run specified by the run_id.',
    );
  }
  const decoded = source.replace(/%(?:25)*([\da-f]{2})/gi, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  if (decoded.includes('\0') || decoded.split(/[/\\]/).includes('..')) {
    throw refusal(
      'If supplying a source as an http, https, local file path, ftp, objectstore, or ' +
        'mlflow-artifacts uri, an absolute path must be provided without relative path references ' +
        'present. Please provide an absolute path.',
    );
  }
}

/** Undefined for an address that is not on this machine's disks. */
function localPath(uri: string): string | undefined {
  if (/^(?!file:)[a-z][\w+.-]+:/i.test(uri)) return undefined;
  const slashed = uri.replace(/^file:(\/\/(localhost)?)?/i, '').replace(/\\|%2f|%5c/gi, '/');
  return path.posix.join('/', slashed.replace(/%2e/gi, '.'), '.').replace(/\/$/, '');
}
