import { MedallionError } from '../../core/errors.ts';
import { type Fold, crossValidationFolds, holdOut } from '../../learn/splits/partition.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Dataset } from '../data/dataset.ts';
import { learnsDecision } from '../decision.ts';
import { withCommas } from '../wording.ts';
import { type SearchPlan, candidateCount } from './search-plan.ts';

const VALIDATION_SHARE = 0.2;
/** Under this many training rows one validation set is too noisy a judge, and folds are cheap. */
const FOR_CHOOSING = { belowRows: 5000, folds: 3 };
/** A threshold or a calibration needs more rows, from models that are more like the final one. */
const FOR_DECISIONS = { belowRows: 20_000, folds: 5 };

/** The folds on which candidates are compared. One is a validation set, and a lone candidate may need none. */
export async function validationFolds(
  model: ModelSpec,
  dataset: Dataset,
  plans: SearchPlan[],
): Promise<Fold[]> {
  const asked = model.search?.folds;
  const lone = candidateCount(plans) === 1;
  const decides = learnsDecision(model);
  const stopsEarly = Boolean(plans[0]?.spec.settings.early_stopping_rounds);
  if (lone && asked === undefined && !stopsEarly && !decides) return [];

  const { trainRows } = dataset;
  const order = await dataset.order();
  const usable = (folds: Fold[]): boolean =>
    folds.every((fold) => fold.trainRows.length > 0 && fold.heldRows.length > 0);

  const usual = decides ? FOR_DECISIONS : FOR_CHOOSING;
  if (asked !== undefined || ((!lone || decides) && trainRows.length < usual.belowRows)) {
    const folds = crossValidationFolds(trainRows, order, asked ?? usual.folds);
    if (usable(folds)) return folds;
  }
  const single = asked === undefined ? [holdOut(trainRows, order, VALIDATION_SHARE)] : undefined;
  if (single && usable(single)) return single;

  const { time, group, gap } = model.split;
  const scarce = group?.join('", "') ?? time;
  const few = scarce === undefined ? 'are too few' : `have too few values of "${scarce}"`;
  const simpler = decides
    ? 'remove "calibrate" and give "threshold" a number'
    : 'train one learner with fixed parameters';
  const fix = asked === undefined ? simpler : 'fewer folds';
  throw new MedallionError(
    'data',
    `The ${withCommas(trainRows.length)} training rows ${few} to ` +
      `set any aside for validation. Use more rows, ${gap ? 'a shorter "gap", ' : ''}or ${fix}.`,
    { location: model.locate('search', 'folds') },
  );
}
