import type { LearnerSpec } from '../../project/learner-schema.ts';
import { type ParamValue, type Params, PYTHON_TAG } from '../../protocol/training.ts';
import type { Dataset } from '../../training/data/dataset.ts';
import { toClassWeight } from '../../training/learners/class-weight.ts';
import type { Fit, Learner } from '../../training/learners/learner.ts';
import { saveModel } from '../../training/save-model.ts';
import { describeInterpreter } from './interpreter.ts';
import { bytesOf, numbersOf } from './messages.ts';
import { checkedOutputs } from './outputs.ts';
import type { PythonWorker } from './worker.ts';

/** To scikit-learn, 1 of these is one feature or row and 1.0 is all. YAML's numbers are all alike. */
const SHARES_OR_COUNTS = ['max_features', 'max_samples', 'min_samples_split'];

export interface Classroom {
  worker: PythonWorker;
  dataset: Dataset;
  project: string;
  /** Tells fits apart within the worker. */
  nextId: () => number;
}

export const estimatorOf = ({ kind }: LearnerSpec): string => kind.slice('python:'.length);

/** Those that are never above 1 in the whole search. */
function sharesIn({ settings }: LearnerSpec): string[] {
  return SHARES_OR_COUNTS.filter((name) => {
    const setting = settings[name];
    const values: unknown[] =
      setting && typeof setting === 'object' ? Object.values(setting) : [setting];
    return !values.some((value) => typeof value === 'number' && value > 1);
  });
}

function weightsOf(setting: ParamValue | undefined, { target }: Dataset) {
  return setting && typeof setting === 'object' ? toClassWeight(setting, target) : undefined;
}

function heldFit({ worker, dataset }: Classroom, estimator: string, fit: number): Fit {
  const asking = { subject: estimator };
  return {
    model: {
      kind: 'outside',
      async importance() {
        return [...numbersOf((await worker.ask({ do: 'importance', fit }, asking)).body)];
      },
      async save(folder, runId, model) {
        const { header } = await worker.ask<{ settings: object; requirements: string[] }>(
          { do: 'save', fit, folder },
          { subject: `Saving ${estimator}` },
        );
        const fitted = { kind: 'python', estimator, ...header.settings };
        await saveModel(
          folder,
          runId,
          { ...model, fitted },
          {
            modules: ['medallion_estimator', 'medallion_model'],
            requirements: ['mlflow>=2.19', ...header.requirements],
            python: worker.interpreter.version,
          },
        );
      },
    },
    async predict(rows) {
      const { body } = await worker.ask({ do: 'predict', fit }, { ...asking, body: bytesOf(rows) });
      return checkedOutputs(numbersOf(body), dataset.target, estimator);
    },
    // If the worker has died, its memory is free already.
    release: () => void worker.ask({ do: 'release', fit }, asking).catch(() => undefined),
  };
}

/** Checks the class and the names of its parameters, so that a slip is told before any run. */
export async function pythonLearner(spec: LearnerSpec, classroom: Classroom): Promise<Learner> {
  const { worker, dataset, project, nextId } = classroom;
  const estimator = estimatorOf(spec);
  const { header } = await worker.ask<{ fractional: string[]; defaults: Params }>(
    { do: 'describe', estimator, given: Object.keys(spec.settings) },
    { subject: `Loading ${estimator}`, reason: 'project' },
  );
  const shares = sharesIn(spec);

  return {
    fractional: header.fractional.filter((name) => !SHARES_OR_COUNTS.includes(name)),
    tags: { [PYTHON_TAG]: describeInterpreter(worker.interpreter, project) },
    resolve: (given) => ({ ...header.defaults, ...given }),

    async fit(params, { trainRows, validRows = new Uint32Array(), onIteration }) {
      const fit = nextId();
      const request = {
        ...{ do: 'fit', fit, estimator, params },
        floats: shares.filter((name) => params[name] === 1),
        class_weights: weightsOf(params.class_weight, dataset),
        train_rows: trainRows.length,
        curve: onIteration !== undefined,
      };
      const fitted = await worker.ask<{ rounds: number | null }>(request, {
        subject: estimator,
        body: Buffer.concat([bytesOf(trainRows), bytesOf(validRows)]),
        onRound: ({ iteration, losses: [train, valid] }) =>
          onIteration?.({ iteration, train, valid }),
      });
      return { ...heldFit(classroom, estimator, fit), rounds: fitted.header.rounds ?? undefined };
    },
  };
}
