import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { existingVersion } from '../../registry/records.ts';
import { pathNames, placeUnder } from '../../tracking/artifact-paths.ts';
import { deleteArtifacts, kindOf, listArtifacts, writeArtifact } from '../../tracking/artifacts.ts';
import { getLoggedModel } from '../../tracking/logged-models.ts';
import { getRun } from '../../tracking/read-runs.ts';
import { absent, invalid } from '../../tracking/refusals.ts';
import { bodyOf } from '../http.ts';
import type { Fields } from './fields.ts';
import { modelIdIn } from './logged-models.ts';
import { versionIn } from './model-versions.ts';
import { unlessEmpty, type Routes, type Scope } from './route.ts';

const MOST_ARTIFACT_MEGABYTES = 20 * 1024;
const PROXY = '/api/2.0/mlflow-artifacts/artifacts';

export const artifactRoutes: Routes = {
  'GET artifacts/list'(given, scope) {
    const folder = pathIn(given, 'path');
    return listing(scope, runUri(given, scope), folder);
  },

  'GET logged-models/:id/artifacts/directories': (given, scope) =>
    listing(scope, modelUri(scope), pathIn(given, 'artifact_directory_path')),

  'GET logged-models/:id/artifacts/files': (given, scope) =>
    download(scope.tracking.folderOf(modelUri(scope)), given.required('artifact_file_path')),
};

/** These carry files in place of JSON, and have addresses of their own. */
export const fileRoutes: Routes = {
  [`GET ${PROXY}`](given, { tracking }) {
    const files = listArtifacts(tracking.artifactRoot, given.text('path'));
    const named = files.map((file) => ({ ...file, path: path.posix.basename(file.path) }));
    return { files: unlessEmpty(named) };
  },

  [`GET ${PROXY}/*`]: (_, scope) => download(scope.tracking.artifactRoot, proxiedPath(scope)),

  [`PUT ${PROXY}/*`]: (_, scope) => upload(scope, scope.tracking.artifactRoot, proxiedPath(scope)),

  [`DELETE ${PROXY}/*`]: (_, scope) =>
    deleteArtifacts(scope.tracking.artifactRoot, proxiedPath(scope)),

  'GET /get-artifact'(given, scope) {
    const file = pathIn(given, 'path');
    return download(scope.tracking.folderOf(runUri(given, scope)), file);
  },

  'GET /model-versions/get-artifact'(given, { tracking, database }) {
    const file = pathIn(given, 'path');
    return download(tracking.folderOf(existingVersion(database, versionIn(given)).location), file);
  },

  'POST /api/2.0/mlflow/upload-artifact'(given, scope) {
    if (!given.text('run_id') && !given.text('run_uuid')) {
      throw invalid('Request must specify run_id or run_uuid.');
    }
    const file = pathIn(given, 'path');
    if (!file) throw invalid('Request must specify path.');
    if (scope.exchange.req.header('content-length') === '0')
      throw invalid('Request must specify data.');
    return upload(scope, scope.tracking.folderOf(runUri(given, scope)), file);
  },
};

const runUri = (given: Fields, { database }: Scope): string =>
  getRun(database, given.runId()).info.artifact_uri ?? '';

const modelUri = (scope: Scope): string =>
  getLoggedModel(scope.database, modelIdIn(scope)).info.artifact_uri ?? '';

const pathIn = (given: Fields, name: string): string => pathNames(given.text(name) ?? '').join('/');

/** From the address as it was sent, since parsing it would quietly resolve any `..`. */
function proxiedPath({ exchange }: Scope): string {
  const [, encoded = ''] = /\/artifacts\/([^?]*)/.exec(exchange.env.incoming.url ?? '') ?? [];
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw invalid('Invalid path');
  }
}

function listing({ tracking }: Scope, root_uri: string, folder: string): object {
  return { root_uri, files: unlessEmpty(listArtifacts(tracking.folderOf(root_uri), folder)) };
}

function upload({ exchange, database }: Scope, root: string, file: string): Promise<void> {
  pathNames(file);
  const content = bodyOf(exchange.env.incoming, MOST_ARTIFACT_MEGABYTES);
  database.create();
  return writeArtifact(root, file, content);
}

/** Always as bytes to save: a logged page must not run as if this server had written it. */
function download(root: string, relative: string): Response {
  const file = placeUnder(root, relative);
  if (kindOf(file) !== 'file') throw absent(`No such artifact: '${relative}'`);
  return new Response(Readable.toWeb(createReadStream(file)) as ReadableStream, {
    headers: {
      'Content-Type': 'application/octet-stream',
      'Content-Disposition': 'attachment',
      'Content-Length': String(statSync(file).size),
    },
  });
}
