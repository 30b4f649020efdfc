import { MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import type { ClassWeight } from '../../learn/trees/params.ts';
import type { ParamValue } from '../../protocol/training.ts';
import { type Target, classNamed } from '../target.ts';

/** Users weigh classes by name, and learners by number. A class that is not named weighs 1. */
export function toClassWeight(setting: ParamValue | undefined, target: Target): ClassWeight {
  if (typeof setting !== 'object' || setting === null) return setting ? 'balanced' : null;
  const { classes, targetType } = target;
  const weights = classes.map(() => 1);
  for (const [name, weight] of Object.entries(setting)) {
    const label = classNamed(name, classes, targetType);
    if (label === undefined) {
      const message = `class_weight names "${name}", which is not a class of "${target.target}".`;
      throw new MedallionError('project', `${message} ${suggest(name, classes)}`);
    }
    weights[classes.indexOf(label)] = Number(weight);
  }
  return weights;
}
