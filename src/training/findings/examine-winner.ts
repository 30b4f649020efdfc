import { MedallionError } from '../../core/errors.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Finding } from '../../protocol/findings.ts';
import { settledParams } from '../contest/finish.ts';
import type { Training, Trial } from '../contest/trial.ts';
import { withAcceptances } from './acceptance.ts';
import { examine } from './examine.ts';
import { writeFindings } from './stored-findings.ts';

/** Works out the findings of a training and stores them with its winning run. */
export async function examineWinner(
  session: Session,
  { model, dataset, metric, tracking, task }: Omit<Training, 'child'>,
  winner: Trial,
): Promise<Finding[]> {
  task.progress({ message: `Checking ${model.name} for leakage` });
  const start = performance.now();
  try {
    const found = await examine({
      ...{ session, dataset, metric, settings: model, signal: task.signal },
      ...winner.tested!,
      learner: { kind: winner.spec.kind, params: settledParams(winner) },
      threshold: winner.decision.threshold,
    });
    await writeFindings(tracking.artifactFolder(winner.run.run_id), found);
    return withAcceptances(found, model.accept);
  } catch (error) {
    // The model is trained and saved. With nothing stored, no gate on findings can pass by default.
    if (!(error instanceof MedallionError) || task.signal.aborted) throw error;
    task.warn(`The findings could not be worked out, so validation tries again. ${error.message}`);
    return [];
  } finally {
    // The benchmark reads this.
    performance.measure('findings', { start });
  }
}

/** Release 0.1.0 gave a column that leaks by itself as a warning, and scripts may look for it there. */
export function leakWarnings(findings: Finding[]): string[] {
  return findings
    .filter(
      ({ kind, columns, accepted }) => kind === 'leakage' && columns.length === 1 && !accepted,
    )
    .map(({ message }) => message);
}
