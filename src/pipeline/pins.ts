/** Keeps the pins that are stored with tables in step with the registries of this checkout. */
import { currentEnvironment } from '../core/environment.ts';
import { MedallionError, toProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { findTable, listTables, ownerOfDroppedRows } from '../lakehouse/catalog.ts';
import { DeltaTable } from '../lakehouse/delta/table.ts';
import { addPin, pinName, readPins, removePin } from '../lakehouse/pins.ts';
import { loadProject } from '../project/load.ts';
import type { Project } from '../project/project.ts';
import type { Pin } from '../protocol/upkeep.ts';
import { trainedOn, usedEnvironments } from '../registry/trained-on.ts';

/** One environment's registry, with its pins by the folder of their table. */
interface Holder {
  environment: string | null;
  pins: Map<string, Pin[]>;
  runs: Set<string>;
  /** Of all its pins, also of a table that it knows by a name which has since been changed. */
  pinNames: Set<string>;
}

/** Every pin of a table, whoever holds it. Unless it is a dry run, the stored ones are updated. */
export async function pinsOf(
  project: Project,
  table: DeltaTable,
  { dryRun }: { dryRun: boolean },
): Promise<Pin[]> {
  const holders = usedEnvironments(project.folder).map((environment) =>
    holderOf(projectIn(project, environment), environment),
  );
  const pins = await reconcile(table, holders, dryRun || !(await table.exists()));
  return pins.sort((a, b) => a.model.localeCompare(b.model) || a.model_version - b.model_version);
}

/**
 * Records with the tables what this environment's versions were trained on, however they came to
 * be registered, and releases what deleted versions held.
 */
export async function recordPins(project: Project, task: Task): Promise<void> {
  try {
    const holder = holderOf(project, currentEnvironment());
    if (holder.runs.size === 0) return;
    const known = listTables(project).filter(({ spec }) => spec?.kind !== 'delta');
    for (const folder of new Set([...holder.pins.keys(), ...known.map((it) => it.folder)])) {
      const table = new DeltaTable(folder);
      if (await table.exists()) await reconcile(table, [holder], false);
    }
  } catch (error) {
    const { reason, message } = toProblem(error);
    if (reason === 'cancelled') throw error;
    task.warn(
      'The tables could not be told which versions the models were trained on, so a vacuum from ' +
        `another checkout may delete those. ${message}`,
    );
  }
}

async function reconcile(table: DeltaTable, holders: Holder[], dryRun: boolean): Promise<Pin[]> {
  const held = holders.flatMap(({ pins }) => pins.get(table.folder) ?? []);
  const stored = await readPins(table, held);
  const storedNames = new Set(stored.map(pinName));
  const isReleased = (pin: Pin): boolean =>
    holders.some(
      ({ environment, runs, pinNames }) =>
        environment === pin.environment && runs.has(pin.run_id) && !pinNames.has(pinName(pin)),
    );

  const added = held.filter((pin) => !storedNames.has(pinName(pin)));
  if (!dryRun) {
    for (const pin of added) await addPin(table, pin);
    for (const pin of stored.filter(isReleased)) await removePin(table, pin);
  }
  return [...stored.filter((pin) => !isReleased(pin)), ...added];
}

function holderOf(project: Project, environment: string | undefined): Holder {
  const { pins, runs } = trainedOn(project.folder, environment);
  const byFolder = new Map<string, Pin[]>();
  for (const { table, ...pin } of pins) {
    const entry = findTable(project, ownerOfDroppedRows(table) ?? table);
    // Someone else's table is never written to.
    if (!entry || entry.spec?.kind === 'delta') continue;
    const { folder } = new DeltaTable(entry.folder);
    byFolder.set(folder, [...(byFolder.get(folder) ?? []), pin]);
  }
  return {
    environment: environment ?? null,
    pins: byFolder,
    runs,
    pinNames: new Set(pins.map(pinName)),
  };
}

/** An environment whose settings do not load is taken to share these tables, which keeps more. */
export function projectIn(project: Project, environment: string | undefined): Project {
  if (environment === currentEnvironment()) return project;
  try {
    return loadProject(project.folder, {}, environment ?? null);
  } catch (error) {
    if (error instanceof MedallionError) return project;
    throw error;
  }
}
