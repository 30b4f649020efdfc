import { cpSync, globSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { isDraft } from '../../src/core/drafts.ts';
import { toProblem } from '../../src/core/errors.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { loadModel } from '../../src/training/stored-model.ts';
import { scratchProject } from '../support/engine.ts';

export type Scratch = ReturnType<typeof scratchProject>;

export function copyOf(folder: string): Scratch {
  const copy = scratchProject({});
  cpSync(folder, copy.folder, { recursive: true });
  return copy;
}

/** Opens every table and model, and gives all that two projects with the same work done share. */
export async function stateOf({ folder }: { folder: string }) {
  using open = new OpenProject(folder);
  const { lakehouse, registry, platforms } = open;
  using session = await lakehouse.session();
  const tables = {};
  for (const { name, version } of await lakehouse.list()) {
    if (version === null) continue;
    const { sql } = await lakehouse.read(session, name);
    const rows = `SELECT COLUMNS(c -> c != 'scored_at') FROM (${sql})`;
    const summary = `SELECT count(*) || ' rows, ' || sum(hash(t)) AS text FROM (${rows}) t`;
    tables[name] = (await session.row(summary)).text;
  }
  const versions = [];
  for (const each of registry.models().flatMap((model) => model.versions)) {
    const { fitted } = await loadModel(registry.modelFolder(each), platforms);
    versions.push({
      version: each.version,
      stage: each.stage,
      auc: each.metrics.auc,
      kind: fitted.kind,
    });
  }
  const history = registry.history('risk').map(({ action, version }) => `${action} ${version}`);
  return { tables, registry: { versions, history } };
}

export function litterIn(folder: string) {
  const all = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return all.filter((file) => isDraft(path.basename(file)));
}

/** The files of a project that match, as whole paths and in order. */
export const filesOf = ({ folder }: { folder: string }, pattern: string) =>
  globSync(pattern, { cwd: folder })
    .sort()
    .map((file) => path.join(folder, file));

/** What the user is told of work that must fail. */
export const problemOf = (work: Promise<unknown>) =>
  work.then(() => Promise.reject(new Error('It did not fail.')), toProblem);
