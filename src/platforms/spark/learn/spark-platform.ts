import pLimit from 'p-limit';
import type { Task } from '../../../core/task.ts';
import type { LearnerKind } from '../../../protocol/training.ts';
import { refuse } from '../../../training/check-model.ts';
import type { LearnerPlatform } from '../../../training/platforms.ts';
import type { SparkSession } from '../connect/session.ts';
import type { Family } from './inputs.ts';
import { planOrigin } from './plan-origin.ts';
import { prepare } from './prepare.ts';
import { sparkLearner, type Workbench } from './spark-learner.ts';
import { trainingRows } from './training-rows.ts';

/** One fit leaves a cluster idle between its jobs, and many would crowd its driver. */
const FITS_AT_ONCE = 3;

/** Works a value out once for each key, however many ask for it meanwhile. */
function once<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>();
  return (key) => {
    const value = made.get(key) ?? make(key);
    made.set(key, value);
    return value;
  };
}

/** The learners that start with `spark:`. */
export function sparkPlatform(openSpark: (task: Task) => Promise<SparkSession>): LearnerPlatform {
  return {
    async plan(model, origin, { lakehouse, task }) {
      await using spark = await openSpark(task);
      using session = await lakehouse.session(task.signal);
      return await planOrigin({ spark, lakehouse, session }, model, origin, task);
    },

    async learners(specs, training) {
      const { model, dataset, context, lakehouse, resources, task } = training;
      const booster = specs.find(({ kind }) => kind === 'spark:gradient_boosting');
      if (booster && dataset.objective.kind === 'multiclass') {
        const fault = `MLlib's boosting takes two classes, and "${context.target}" has ${context.classes.length}.`;
        refuse(model, ['learners', booster.name], `${fault} Use spark:random_forest.`);
      }

      const spark = await openSpark(task);
      resources.defer(() => spark[Symbol.asyncDispose]());
      using session = await lakehouse.session(task.signal);
      const partOf = once(await trainingRows({ spark, lakehouse, session }, training));
      const preparer = once((family: Family) =>
        once(async (rows: Uint32Array) => {
          const part = await partOf(rows);
          return { part, preparation: await prepare(spark, dataset.encoding, family, part) };
        }),
      );
      const bench: Workbench = {
        ...{ spark, dataset, project: lakehouse.project },
        isSampled: context.origin.sample !== undefined,
        prepared: (rows, family) => preparer(family)(rows),
        inTurn: pLimit(FITS_AT_ONCE),
      };
      return specs.map(({ kind }) =>
        sparkLearner(kind.slice('spark:'.length) as LearnerKind, bench),
      );
    },
  };
}
