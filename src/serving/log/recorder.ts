import { isDeepStrictEqual } from 'node:util';
import type { ModelSpec } from '../../project/project.ts';
import { predictionLogOf } from '../../project/serve-schema.ts';
import { predictionColumns } from '../../training/predict.ts';
import { testName } from '../ab/assignment.ts';
import type { Answer } from '../models/answers.ts';
import type { Identity } from '../models/identity.ts';
import type { ServedVersion } from '../models/served-version.ts';
import { keyReader } from '../requests/cells.ts';
import type { Frame } from '../requests/frame.ts';
import { PROVENANCE } from './log-columns.ts';
import type { LogTarget, PredictionLog } from './prediction-log.ts';

/** Returns what turns a request's answers into rows of the log. It refuses a malformed key. */
export function recorder(
  spec: ModelSpec,
  { logged }: Identity,
  champion: ServedVersion,
  challenger = champion,
): (log: PredictionLog, frame: Frame, answers: Answer[]) => void {
  const targetOf = ({ model }: ServedVersion): LogTarget => ({
    table: predictionLogOf(spec) ?? '',
    columns: [...logged, ...predictionColumns(model.task, model.targetType), ...PROVENANCE],
  });
  const [own, other] = [targetOf(champion), targetOf(challenger)];
  // Arms with the same columns share a batch, and so a commit.
  const targets = { champion: own, challenger: isDeepStrictEqual(own, other) ? own : other };
  const test = testName(champion.version, challenger.version);
  const readers = logged.map(keyReader);

  return (log, frame, answers) => {
    const keys = readers.map((read) => read(frame));
    const now = new Date().toISOString();
    for (const { arm, served, rows, outcomes, isTested } of answers) {
      const provenance = [spec.name, served.version, arm, isTested ? test : null, now];
      outcomes.forEach(({ prediction, probability }, at) => {
        const cells = keys.map((column) => column[rows[at] ?? 0] ?? null);
        cells.push(prediction);
        if (probability !== undefined) cells.push(probability);
        log.add(targets[arm], cells.concat(provenance));
      });
    }
  };
}
