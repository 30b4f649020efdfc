import type { SearchMethod } from '../../learn/search/search.ts';
import { type Dimension, type Point, gridSize, spaceSize } from '../../learn/search/space.ts';
import type { LearnerSpec } from '../../project/learner-schema.ts';
import { MOST_TRIALS } from '../../project/model-schema.ts';
import type { ParamRange, ParamSetting } from '../../project/param-range.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { ParamValue, Params } from '../../protocol/training.ts';
import { refuse } from '../check-model.ts';
import { withCommas } from '../wording.ts';

const DEFAULT_TRIALS = 20;

/** The trials of one learner. A learner with nothing to vary has one. */
export interface SearchPlan {
  spec: LearnerSpec;
  method: SearchMethod;
  space: Dimension[];
  trials: number;
  paramsAt: (point: Point) => Params;
}

/** Reading a range gives it `log`, which tells it from weights for classes named min and max. */
function isRange(setting: ParamSetting): setting is ParamRange {
  const { min, log } = (setting ?? {}) as Partial<ParamRange>;
  return typeof min === 'number' && typeof log === 'boolean';
}

/** A Python learner's range need not say. One from 0 to 1 is surely a share. */
function isWhole({ min, max, integer }: ParamRange, takesFractions: boolean): boolean {
  return integer ?? (Number.isInteger(min) && Number.isInteger(max) && max > 1 && !takesFractions);
}

/** Each parameter's values, and the dimensions of those that vary, in the same order. */
function spaceOf(
  { settings }: LearnerSpec,
  fractional: string[],
): Pick<SearchPlan, 'space' | 'paramsAt'> {
  const space: Dimension[] = [];
  const readers = Object.entries(settings).map(([name, setting]) => {
    const axis = space.length;
    if (isRange(setting)) {
      space.push({
        kind: 'range',
        ...setting,
        integer: isWhole(setting, fractional.includes(name)),
      });
    } else if (Array.isArray(setting)) {
      space.push({ kind: 'choice', options: setting.length });
    }
    const valueAt = (point: Point): ParamValue => {
      if (isRange(setting)) return point[axis]!;
      return Array.isArray(setting) ? (setting[point[axis]!] ?? null) : setting;
    };
    return { name, valueAt };
  });
  const paramsAt = (point: Point): Params =>
    Object.fromEntries(readers.map(({ name, valueAt }) => [name, valueAt(point)]));
  return { space, paramsAt };
}

export function planSearch(
  model: ModelSpec,
  spec: LearnerSpec,
  warn: (message: string) => void,
  fractional: string[] = [],
): SearchPlan {
  const { space, paramsAt } = spaceOf(spec, fractional);
  const asked = model.search?.trials;
  const listable = !space.some(({ kind }) => kind === 'range');
  const grid = gridSize(space);
  const method = model.search?.method ?? (listable && grid <= (asked ?? grid) ? 'grid' : 'tpe');
  if (method !== 'grid') {
    const trials = Math.min(asked ?? DEFAULT_TRIALS, spaceSize(space));
    return { spec, method, space, trials, paramsAt };
  }

  const size = `The grid of ${spec.name} has ${withCommas(grid)} points`;
  if (asked === undefined && grid > MOST_TRIALS) {
    const message = `${size}, and the limit is ${withCommas(MOST_TRIALS)}. Use search: { method: tpe }.`;
    refuse(model, ['learners', spec.name], message);
  }
  if (grid > (asked ?? grid)) warn(`${size}, but "trials" allows only the first ${asked}.`);
  return { spec, method, space, trials: Math.min(grid, asked ?? grid), paramsAt };
}

export function candidateCount(plans: SearchPlan[]): number {
  return plans.reduce((sum, { trials }) => sum + trials, 0);
}
