import { currentEnvironment, stateFolder } from '../core/environment.ts';
import { MedallionError, messageOf } from '../core/errors.ts';
import { isObjectAddress } from '../core/object-address.ts';
import type { Task } from '../core/task.ts';
import { refuseDamaged, requireFiles } from '../lakehouse/delta/scan.ts';
import { checkProject } from '../pipeline/check.ts';
import { counted } from '../protocol/views-format.ts';
import type { Services } from '../registry/services.ts';
import { databaseFile } from '../tracking/database.ts';
import { loadModel } from '../training/stored-model.ts';
import type { Checks } from './examine.ts';
import { roomIn } from './machine-checks.ts';

export function projectChecks(services: Services, folder: string, task: Task): Checks {
  return {
    async Project() {
      await checkProject(services, task).catch((error: unknown) => {
        const { location } = error as Partial<MedallionError>;
        if (!location) throw error;
        const place = `${location.file}:${location.line}`;
        throw new MedallionError('project', `${place}: ${messageOf(error)}`);
      });
      const environment = currentEnvironment();
      return `${services.project.name} can run${environment ? ` in ${environment}` : ''}`;
    },

    Disk() {
      const layers = Object.values(services.project.layers).filter((it) => !isObjectAddress(it));
      for (const layer of layers) roomIn(layer);
      return roomIn(stateFolder(folder));
    },

    async Tables() {
      const tables = await services.lakehouse.list();
      const faults = tables.flatMap((it) =>
        'error' in it && it.error ? `${it.name}: ${it.error}` : [],
      );
      if (faults.length > 0) throw new MedallionError('data', faults.join(' '));
      const built = tables.filter(({ version }) => version !== null);
      using session = await services.lakehouse.session(task.signal);
      for (const { name } of built) {
        const { snapshot } = await services.lakehouse.snapshot(session, name);
        if (isObjectAddress(snapshot.storage.root)) continue;
        await requireFiles(snapshot, snapshot.files);
        await refuseDamaged(snapshot, snapshot.files, { thorough: true, signal: task.signal });
      }
      return `${built.length} of ${counted(tables.length, 'table')} built`;
    },

    Runs() {
      const [verdict] = services.tracking.database.column<string>('PRAGMA quick_check(1)');
      if (verdict === 'ok') return 'the database is whole';
      const message = `${databaseFile(folder)} is damaged. Restore it from a copy.`;
      throw new MedallionError('data', message);
    },

    async Models() {
      const { registry, platforms } = services;
      const live = registry.models().flatMap(({ name }) => registry.production(name) ?? []);
      // To load a model that was logged from Python would run its code.
      for (const version of live.filter(({ learner }) => learner !== null)) {
        await loadModel(registry.modelFolder(version), platforms);
      }
      return `${counted(live.length, 'model')} in Production`;
    },
  };
}
