import { locatedAt } from '../../core/errors.ts';
import type { LearnerSpec } from '../../project/learner-schema.ts';
import type { Dataset } from '../../training/data/dataset.ts';
import { toFeature } from '../../training/encoding.ts';
import type { LearnerPlatform } from '../../training/platforms.ts';
import { numbersAsArrow } from './arrow-rows.ts';
import { estimatorOf, pythonLearner } from './python-learner.ts';
import { PythonWorker } from './worker.ts';

const asking = { subject: 'Sending the rows to Python' };

export function modulesOf(spec: LearnerSpec): string[] {
  const [root = ''] = estimatorOf(spec).split('.');
  // Their estimators need scikit-learn, though installing them does not bring it.
  return root === 'lightgbm' || root === 'xgboost' ? [root, 'sklearn'] : [root];
}

function describeDataset({ encoding, source, target }: Dataset): object {
  const features = encoding.map((each) => ({
    name: toFeature(each).name,
    ...(each.part === 'category' && { categories: each.categories }),
  }));
  return { features, rows: source.rows, class_count: target.classes.length };
}

/** The rows go over once, and each fit then names its own by number. */
async function sendRows(worker: PythonWorker, { source, targets }: Dataset): Promise<void> {
  let first = 0;
  for await (const { rows, columns } of source.batches()) {
    const features = columns.map((column) => column.subarray(0, rows));
    const body = numbersAsArrow([...features, targets.subarray(first, first + rows)]);
    await worker.ask({ do: 'add_rows', first }, { ...asking, body });
    first += rows;
  }
}

/** All the Python learners of a contest share one process. */
export const pythonPlatform: LearnerPlatform = {
  async learners(specs, { model, dataset, lakehouse, resources, task }) {
    const project = lakehouse.project.folder;
    const worker = await PythonWorker.start(project, { modules: specs.flatMap(modulesOf) }, task);
    resources.defer(() => worker[Symbol.asyncDispose]());
    await worker.ask({ do: 'training', ...describeDataset(dataset) }, asking);

    let fits = 0;
    const classroom = { worker, dataset, project, nextId: () => fits++ };
    const learners = [];
    for (const spec of specs) {
      const location = model.locate('learners', spec.name);
      learners.push(await locatedAt(location, () => pythonLearner(spec, classroom)));
    }
    await sendRows(worker, dataset);
    return learners;
  },
};
