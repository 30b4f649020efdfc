import { MedallionError } from '../../core/errors.ts';
import { type Fold, crossValidationFolds, holdOut } from '../../learn/splits/partition.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Dataset } from '../data/dataset.ts';
import { withCommas } from '../wording.ts';
import { type SearchPlan, candidateCount } from './search-plan.ts';

const VALIDATION_SHARE = 0.2;
/** Under this many training rows one validation set is too noisy a judge, and folds are cheap. */
const FEW_ROWS = 5000;
const DEFAULT_FOLDS = 3;

/** The folds on which candidates are compared. One is a validation set, and a lone candidate may need none. */
export async function validationFolds(
  model: ModelSpec,
  dataset: Dataset,
  plans: SearchPlan[],
): Promise<Fold[]> {
  const asked = model.search?.folds;
  const lone = candidateCount(plans) === 1;
  if (lone && asked === undefined && !plans[0]?.spec.settings.early_stopping_rounds) return [];

  const { trainRows } = dataset;
  const order = await dataset.order();
  const usable = (folds: Fold[]): boolean =>
    folds.every((fold) => fold.trainRows.length > 0 && fold.heldRows.length > 0);

  if (asked !== undefined || (!lone && trainRows.length < FEW_ROWS)) {
    const folds = crossValidationFolds(trainRows, order, asked ?? DEFAULT_FOLDS);
    if (usable(folds)) return folds;
  }
  const single = asked === undefined ? [holdOut(trainRows, order, VALIDATION_SHARE)] : undefined;
  if (single && usable(single)) return single;

  const few = order.byTime ? `too few values of "${model.split.time}"` : 'too few';
  const fix = asked === undefined ? 'train one learner with fixed parameters' : 'fewer folds';
  throw new MedallionError(
    'data',
    `The ${withCommas(trainRows.length)} training rows ${order.byTime ? 'have' : 'are'} ${few} to ` +
      `set any aside for validation. Use more rows, or ${fix}.`,
    { location: model.locate('search', 'folds') },
  );
}
