import { mkdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digestOf } from '../../core/digest.ts';
import { currentEnvironment } from '../../core/environment.ts';
import { MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import type { Task } from '../../core/task.ts';
import { inTurn } from '../../core/turns.ts';
import { amend } from '../../lakehouse/amendments.ts';
import { findTable, isTableFolder, missingTable, sameName } from '../../lakehouse/catalog.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { lastOwnWrite } from '../../lakehouse/foreign-commits.ts';
import type { Renaming } from '../../lakehouse/query/rename-in-sql.ts';
import { moveFolder } from '../../lakehouse/storage/move-folder.ts';
import { rememberBuilt } from '../../lakehouse/undeclared.ts';
import { refuseUnwritable } from '../../lakehouse/writable.ts';
import { tableName } from '../../project/names.ts';
import { scoreSpecOf, type Project } from '../../project/project.ts';
import { projectYaml, rewriteFile } from '../../project/rewrite-file.ts';
import { predictionLogOf } from '../../project/serve-schema.ts';
import { readTextFile } from '../../project/text-file.ts';
import type { YamlSource } from '../../project/yaml-source.ts';
import type { Params, Result } from '../../protocol/requests.ts';
import type { Services } from '../../registry/services.ts';
import { trainedOn, usedEnvironments } from '../../registry/trained-on.ts';
import { readStored, writeStored } from '../../training/stored-file.ts';
import { dependentsIn, mentionsOf, type Mention } from '../mentions.ts';
import { projectIn } from '../pins.ts';
import { editedFiles } from './file-edits.ts';
import { amendmentsThrough, recipesThrough } from './freshness.ts';
import { JOURNAL_FORMAT, renameJournal, type Journal } from './journal.ts';
import { renameInRuns } from './stored-names.ts';

type OpenProject = Services & { folder: string; forgetSettings(): void };

const TURN = 'a rename';

/**
 * Renames a table in the project's files, in storage and in the records of runs. If the project
 * file has the new name already, it brings this environment's table and runs into line with it.
 */
export function rename(
  open: OpenProject,
  { from: asked, to, dry_run = false }: Params<'tables/rename'>,
  task: Task,
): Promise<Result<'tables/rename'>> {
  const { project, lakehouse } = open;
  const from = findTable(project, asked)?.name ?? asked;
  const renaming = { from, to };
  const work = async (): Promise<Result<'tables/rename'>> => {
    using session = await lakehouse.session(task.signal);
    const movesFolder = await checkRenaming(open, session, renaming);
    const yaml = projectYaml(project.folder);
    const mentions = await mentionsOf(session, project, yaml, renaming, task);
    refuseDefaultName(project, from, mentions);
    const journal: Journal = {
      ...renaming,
      movesFolder,
      files: editedFiles(yaml, [...declarationOf(project, yaml, renaming), ...mentions]),
      amendments: await amendmentsThrough(open, session, renaming),
      recipes: await recipesThrough(open, session, renaming),
    };
    const environments_left = environmentsLeft(project, from);
    if (!dry_run) {
      await begin(project.folder, journal);
      await carryOut(open, journal, task);
    }
    const files = journal.files.map((file) => file.path);
    return {
      from,
      to,
      dry_run,
      dependents: dependentsIn(mentions, from),
      files,
      environments_left,
    };
  };
  return inTurn(project.folder, TURN, task, () => inTurn(project.folder, from, task, work));
}

/** Until this is done the project may name a table that is not there, and would build it afresh. */
export function finishInterruptedRename(open: OpenProject, task: Task): Promise<void> {
  return inTurn(open.folder, TURN, task, async () => {
    const fix = 'Delete it, and run the rename again.';
    const journal = await readStored<Journal>(renameJournal(open.folder), JOURNAL_FORMAT, fix);
    open.forgetSettings();
    if (!journal) return;
    task.progress({
      message: `Finishing the rename of ${journal.from} to ${journal.to}`,
      lasting: true,
    });
    await carryOut(open, journal, task);
    task.warn(
      `The rename of ${journal.from} to ${journal.to} was interrupted, and is now finished.`,
    );
  });
}

async function begin(projectFolder: string, journal: Journal): Promise<void> {
  const file = renameJournal(projectFolder);
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(path.join(path.dirname(file), '.gitignore'), '*\n');
  await writeStored(file, JOURNAL_FORMAT, journal);
}

async function carryOut(open: OpenProject, journal: Journal, task: Task): Promise<void> {
  const { lakehouse, project } = open;
  const { from, to } = journal;
  if (journal.movesFolder) {
    await moveFolder(lakehouse.table(from).storage, lakehouse.table(to).storage, task);
    await rememberBuilt(project, lakehouse.table(to).folder);
  }
  for (const { table, value, standsFor } of journal.amendments) {
    await amend(lakehouse.table(table), value, standsFor);
  }
  using session = await lakehouse.session(task.signal);
  await renameInRuns(open, session, journal, task);
  for (const { path: name, before, after } of journal.files) {
    const file = path.resolve(open.folder, name);
    const text = readTextFile(file);
    if (digestOf(text ?? null) === before) await rewriteFile(file, after);
    else if (text !== after)
      task.warn(`${name} was edited meanwhile. Change ${from} to ${to} in it by hand.`);
  }
  await rm(renameJournal(open.folder));
  open.forgetSettings();
}

/** Gives whether there is a folder to move. */
async function checkRenaming(
  { project, lakehouse }: Services,
  session: Session,
  { from, to }: Renaming,
): Promise<boolean> {
  const refuse = (message: string): MedallionError => new MedallionError('usage', message);
  const [issue] = tableName.safeParse(to).error?.issues ?? [];
  if (issue) throw refuse(`"${to}" cannot name a table. ${issue.message}.`);
  if (sameName(from, to))
    throw refuse(`${from} has that name already. Letter case does not count.`);

  const spec = findTable(project, from)?.spec;
  const target = findTable(project, to)?.spec;
  const current = spec?.kind === 'delta' ? undefined : await lakehouse.table(from).latest(session);
  if (!spec && !current) {
    // Whoever shares this storage has moved the table, and only our runs are left to follow.
    if (target && runsRead(project, currentEnvironment(), from)) return false;
    throw missingTable(project, from);
  }
  if (current && !(await lastOwnWrite(current))) {
    throw refuse(`Another tool wrote ${from}, so Medallion does not move it.`);
  }
  const isClaimed = (name: string): boolean =>
    !!findTable(project, name)?.spec || !!writerOf(project, name);
  if ((isClaimed(from) && isClaimed(to)) || target?.kind === 'delta') {
    throw refuse(`The project has a table ${to} already. Choose another name.`);
  }
  refuseUnwritable(project, to);
  if ((await lakehouse.table(to).storage.list('')).length > 0) {
    throw refuse(
      `${lakehouse.table(to).folder} holds files already. Choose another name, or delete that folder.`,
    );
  }
  return !!current;
}

/** The model whose scores or served predictions go to a table. */
function writerOf({ models }: Project, table: string): string | undefined {
  return [...models.values()].find((model) =>
    [scoreSpecOf(model).into, predictionLogOf(model)].some((name) => sameName(name ?? '', table)),
  )?.name;
}

/** A name that a model's table has by default stands nowhere to be rewritten. */
function refuseDefaultName(project: Project, from: string, mentions: Mention[]): void {
  const model = writerOf(project, from);
  const isNamed = ({ owner, text }: Mention): boolean =>
    owner.name === model && sameName(text.text, from);
  if (model === undefined || mentions.some(isNamed)) return;
  throw new MedallionError(
    'usage',
    `${from} is named after the model ${model}. Write the new name in its score.into or serve.log, and then run this rename again.`,
  );
}

function declarationOf(
  project: Project,
  yaml: YamlSource,
  { from, to }: Renaming,
): Pick<Mention, 'text' | 'edits'>[] {
  if (!project.tables.has(from)) return [];
  const key = yaml.locate(['tables', from]);
  const line = yaml.text.split('\n')[key.line - 1] ?? '';
  // The key may stand in quotes.
  const location = { ...key, column: line.indexOf(from, key.column - 1) + 1 };
  return [
    {
      text: { text: from, locate: () => location },
      edits: [{ start: 0, end: from.length, text: to }],
    },
  ];
}

/** A command in one environment never changes the tables or the runs of another. */
function environmentsLeft(project: Project, from: string): (string | null)[] {
  const own = findTable(project, from)?.folder;
  const others = usedEnvironments(project.folder).filter((it) => it !== currentEnvironment());
  return others.flatMap((environment) => {
    const folder = findTable(projectIn(project, environment), from)?.folder ?? '';
    const hasTable = folder !== own && (isObjectAddress(folder) || isTableFolder(folder));
    return hasTable || runsRead(project, environment, from) ? [environment ?? null] : [];
  });
}

function runsRead({ folder }: Project, environment: string | undefined, table: string): boolean {
  return trainedOn(folder, environment).tables.some((name) => sameName(name, table));
}
