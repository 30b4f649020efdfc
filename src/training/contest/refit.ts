import type { Session } from '../../lakehouse/duckdb.ts';
import { FITTED_ON_TAG } from '../../protocol/training.ts';
import { datasetOfAllRows } from '../data/dataset.ts';
import type { LocalTraining } from '../platforms.ts';
import { withCommas } from '../wording.ts';
import { openEntrants } from './entrants.ts';
import { modelFolder, saveFit, settledParams } from './finish.ts';
import type { Trial } from './trial.ts';

/**
 * Fits the winner again on every labelled row, as the model to register. The rows are encoded and
 * binned afresh, or else the newest dates and categories could not be told apart.
 */
export async function refitWinner(
  session: Session,
  training: Omit<LocalTraining, 'resources'>,
  winner: Trial,
): Promise<void> {
  const { model, tracking, task } = training;
  const { spec, run, decision, bands } = winner;
  task.progress({ message: `Fitting ${spec.name} on all rows` });
  const dataset = await datasetOfAllRows(session, training.dataset);
  const { inputs, encoding, missing, trainRows } = dataset;
  const context = {
    ...training.context,
    inputs,
    encoding,
    missing,
    ...decision,
    bands,
    refit: true as const,
  };

  const alone = { ...model, learners: [spec], search: undefined };
  // Whatever there was to say of the learner has been said.
  const quiet = { ...task, warn: () => undefined };
  await using field = await openEntrants({
    ...training,
    model: alone,
    dataset,
    context,
    task: quiet,
  });
  const { learner } = field.entrants[0]!;
  const fit = await learner.fit(settledParams(winner), { trainRows, signal: task.signal });
  const folder = modelFolder(tracking, run.run_id);
  await saveFit(fit, context, folder, run.run_id);
  await fit.keep?.(folder);

  const all = `all ${withCommas(trainRows.length)} labelled rows`;
  const tested = `${withCommas(training.dataset.trainRows.length)} training rows`;
  tracking.log(run.run_id, {
    tags: { [FITTED_ON_TAG]: `${fit.fittedOn ?? all}, after a test of its fit on ${tested}` },
  });
}
