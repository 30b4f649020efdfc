import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { isUpToDate } from '../lakehouse/build/build-table.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { LineageNode } from '../protocol/pipeline.ts';
import type { Services } from '../registry/services.ts';
import { currentVersion } from '../registry/train-version.ts';
import type { Graph, Step } from './graph.ts';

type State = LineageNode['state'];

/** Whether each step of a plan was ever done, and whether a run would do it again. */
export async function statesOf(
  services: Services,
  graph: Graph,
  plan: Step[],
  task: Task,
): Promise<Map<Step, State>> {
  using session = await services.lakehouse.session(task.signal);
  const states = new Map<Step, State>();
  for (const step of plan) {
    const inputsHold = graph
      .stepsBefore(step)
      .every((needed) => (states.get(needed) ?? 'fresh') === 'fresh');
    if (!(await wasDone(services, step))) states.set(step, 'absent');
    else if (inputsHold && (await isCurrent(services, session, step))) states.set(step, 'fresh');
    else states.set(step, 'stale');
  }
  return states;
}

async function wasDone(services: Services, step: Step): Promise<boolean> {
  if (step.kind === 'model') return services.registry.versions(step.model.name).length > 0;
  if (step.kind !== 'drift') return services.lakehouse.table(step.id).exists();
  const { intactReport } = await import('../monitoring/report-store.ts');
  return intactReport(services.tracking, step.model.name) !== undefined;
}

async function isCurrent(services: Services, session: Session, step: Step): Promise<boolean> {
  try {
    switch (step.kind) {
      case 'table':
        return await isUpToDate(services.lakehouse, session, step.table);
      case 'model':
        return (await currentVersion(services, step.model)) !== undefined;
      case 'scores': {
        const { currentScores } = await import('../scoring/score.ts');
        return (await currentScores(services, step.model)) !== undefined;
      }
      case 'drift': {
        const { currentReport } = await import('../monitoring/drift.ts');
        return (await currentReport(services, step.model)) !== undefined;
      }
    }
  } catch (error) {
    // A step whose source has gone missing is not current. Running it tells why.
    if (error instanceof MedallionError) return false;
    throw error;
  }
}
