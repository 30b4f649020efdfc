import { MedallionError } from '../../core/errors.ts';
import { type Target, classNamed } from '../../training/target.ts';

/** A NaN would pass for a prediction in every table and metric that it reached. */
export function checkedOutputs(
  values: Float64Array,
  { task }: Target,
  subject: string,
): Float64Array {
  // Single precision may put a probability a hair outside its range.
  const [least, most] =
    task === 'regression' ? [-Number.MAX_VALUE, Number.MAX_VALUE] : [-1e-6, 1 + 1e-6];
  const wrong = values.find((value) => !(value >= least && value <= most));
  if (wrong === undefined) return values;
  const wanted = task === 'regression' ? 'a finite number' : 'a probability from 0 to 1';
  throw new MedallionError(
    'data',
    `${subject} predicted ${wrong} for a row, where ${wanted} is needed. Mend the model or its rows.`,
  );
}

/** Labels are the target's own values or, failing that, class numbers with 1 as the positive. */
function classNumbers(labels: string[], { classes, target, targetType }: Target): number[] {
  const byName = labels.map((label) => {
    const name = classNamed(label, classes, targetType);
    return name === undefined ? -1 : classes.indexOf(name);
  });
  if (!byName.includes(-1)) return byName;
  if (labels.every((label) => /^\d+$/.test(label) && Number(label) < classes.length)) {
    return labels.map(Number);
  }
  throw new MedallionError(
    'data',
    `The model predicts "${labels[byName.indexOf(-1)]}", but the classes of "${target}" are ` +
      `${classes.join(', ')}. Check "target" in medallion.yaml.`,
  );
}

/** Turns a probability for each of a logged model's labels into Medallion's order of classes. */
export function inClassOrder(shares: Float64Array, labels: string[], target: Target): Float64Array {
  const rows = shares.length / labels.length;
  const width = target.task === 'binary' ? 1 : target.classes.length;
  const ordered = new Float64Array(rows * width);
  classNumbers(labels, target).forEach((label, column) => {
    const output = width === 1 ? label - 1 : label;
    if (output < 0) return;
    for (let row = 0; row < rows; row++) {
      const at = row * width + output;
      ordered[at] = (ordered[at] ?? 0) + (shares[row * labels.length + column] ?? 0);
    }
  });
  return ordered;
}
