import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Task } from '../core/task.ts';
import type { Checks } from '../doctor/examine.ts';
import { platformOf, type LearnerSpec, type PlatformName } from '../project/learner-schema.ts';
import type { DoctorJobs } from '../protocol/doctor.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Handlers } from './handler.ts';
import type { OpenProject } from './open-project.ts';
import { openSpark } from './spark.ts';

export const doctorJobs: Handlers<keyof DoctorJobs> = {
  async 'doctor/examine'(open, _, task) {
    const { examine } = await import('../doctor/examine.ts');
    const { machineChecks } = await import('../doctor/machine-checks.ts');
    const { projectChecks } = await import('../doctor/project-checks.ts');
    const ofProject = existsSync(path.join(open.folder, PROJECT_FILE))
      ? { ...projectChecks(open, open.folder, task), ...platformChecks(open, task) }
      : { Project: () => ({ skipped: `there is no ${PROJECT_FILE} here` }) };
    return examine({ ...machineChecks, ...ofProject }, task);
  },
};

function platformChecks(open: OpenProject, task: Task): Checks {
  const learnersOn = (platform: PlatformName): LearnerSpec[] =>
    [...open.project.models.values()]
      .flatMap(({ learners }) => learners ?? [])
      .filter((learner) => platformOf(learner) === platform);

  return {
    async Python() {
      const learners = learnersOn('python');
      if (learners.length === 0) return { skipped: 'no learner needs it' };
      const { modulesOf } = await import('../platforms/python/python-platform.ts');
      const { PythonWorker } = await import('../platforms/python/worker.ts');
      const needs = { modules: learners.flatMap(modulesOf) };
      await using worker = await PythonWorker.start(open.folder, needs, task);
      return `${worker.interpreter.version} at ${worker.interpreter.executable}`;
    },

    async Spark() {
      const buildsThere = [...open.project.tables.values()].some((it) => it.engine === 'spark');
      if (!buildsThere && learnersOn('spark').length === 0) return { skipped: 'no step needs it' };
      await using spark = await openSpark(task);
      const [row] = await spark.rows<{ version: string }>('SELECT version() AS version');
      return row?.version ?? '';
    },
  };
}
