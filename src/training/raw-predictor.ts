/** Predicts a few rows that are not in a table. Nothing here loads DuckDB. */
import type { Task } from '../core/task.ts';
import type { FeatureEncoding } from './encoding.ts';
import { openModelPredictor } from './fitted-model.ts';
import type { RawPredictor, RawValue } from './outside-model.ts';
import type { StoredModel } from './stored-model.ts';

const CALENDAR = {
  month: (time: Date) => time.getUTCMonth() + 1,
  day: (time: Date) => time.getUTCDate(),
  weekday: (time: Date) => ((time.getUTCDay() + 6) % 7) + 1,
  hour: (time: Date) => time.getUTCHours(),
};

/** Does for one value what `featureSql` does for a column. */
function encoderOf(encoding: FeatureEncoding): (value: Exclude<RawValue, null>) => number {
  if (encoding.part === 'category') {
    const codes = new Map(encoding.categories.map((category, code) => [category, code]));
    return (value) => codes.get(String(value)) ?? NaN;
  }
  if (encoding.part === 'value') return Number;
  if (encoding.part === 'epoch') return (value) => Number(value) / 1e6;
  const part = CALENDAR[encoding.part];
  return (value) => part(new Date(Math.floor(Number(value) / 1000)));
}

/** Keep it open between calls: a model from Python holds a process. Calls may overlap. */
export async function openRawPredictor(model: StoredModel, task: Task): Promise<RawPredictor> {
  const { fitted, inputs } = model;
  if (fitted.kind === 'python') return fitted.open(task);

  const features = model.encoding.map((encoding) => ({
    input: inputs.findIndex(({ name }) => name === encoding.column),
    encode: encoderOf(encoding),
  }));
  const predictor = await openModelPredictor(model);
  return {
    predict({ rows, columns }) {
      const encoded = features.map(({ input, encode }) => {
        const numbers = new Float64Array(rows);
        columns[input]!.forEach((value, row) => {
          const number = value === null ? NaN : encode(value);
          numbers[row] = Number.isFinite(number) ? number : NaN;
        });
        return numbers;
      });
      return predictor.predict({ rows, columns: encoded });
    },
    [Symbol.asyncDispose]: () => predictor[Symbol.asyncDispose](),
  };
}
