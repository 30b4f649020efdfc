import { requireMemory } from '../../core/memory.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { MOST_CELLS_KEPT } from '../../learn/linear/design.ts';
import { MOST_HISTOGRAM_BYTES } from '../../learn/trees/boosting-plan.ts';
import { isBuiltIn, platformOf } from '../../project/learner-schema.ts';
import type { ModelSpec } from '../../project/project.ts';
import { BUILT_IN_LEARNERS } from '../../protocol/training.ts';
import { batchRows } from '../number-stream.ts';
import { withCommas } from '../wording.ts';
import { sampleSize } from './survey.ts';

/** A target, a rank, lists of rows, and the predictions that are measured. */
const BYTES_PER_ROW = 48;
const NUMBER_BYTES = 8;
/** A linear fit that keeps its training rows keeps its validation rows too. */
const MAX_DESIGN_CELLS = 1.5 * MOST_CELLS_KEPT;
/** A batch that is being read, the rows picked from it, and those that wait for the collector. */
const BATCHES_HELD = 4;
/** A tree fit's scores and gradients for each row, and its histograms for each feature. */
const FIT_BYTES = { perRow: 28, perFeature: 128_000 };

/**
 * Sets aside what a training holds outside DuckDB, or refuses it before any row is read. Samples
 * never shrink to fit, since the model would then depend on the limit.
 */
export function reserveForTraining(
  session: Session,
  model: ModelSpec,
  { rows, features }: { rows: number; features: number },
): void {
  const kinds: readonly string[] = model.learners?.map(({ kind }) => kind) ?? BUILT_IN_LEARNERS;
  const cells = rows * features;
  const sample = sampleSize(rows, features) * features;
  // Trees take a copy of the sample, and a linear fit its design matrix, but never both at once.
  const copy = Math.max(sample, kinds.includes('linear') ? Math.min(cells, MAX_DESIGN_CELLS) : 0);
  const batches = BATCHES_HELD * Math.min(rows, batchRows(features)) * features;
  const inPython = model.learners?.some((spec) => platformOf(spec) === 'python') ? cells : 0;
  const arrays = rows * BYTES_PER_ROW + NUMBER_BYTES * (sample + copy + batches + inPython);
  // A cell's bin takes a byte. Binning makes its own reservation when the time comes.
  const trees = kinds.some((kind) => isBuiltIn(kind) && kind !== 'linear')
    ? cells +
      rows * FIT_BYTES.perRow +
      Math.min(MOST_HISTOGRAM_BYTES, features * FIT_BYTES.perFeature)
    : 0;

  const need = {
    subject: `Training on ${withCommas(rows)} rows of ${features} features`,
    advice: 'pick fewer rows with "where" or fewer columns with "features"',
    location: model.locate('table'),
  };
  requireMemory(arrays + trees, need);
  session.reserve(arrays, need);
}
