/** SHAP values for a model that can only be asked for predictions. */
import { type Random, seededRandom } from '../core/random.ts';

interface Rows<Value> {
  rows: number;
  columns: Value[][];
}

/** About this many cells are predicted at a time. */
const CELLS_AT_ONCE = 500_000;

function shuffled(items: number[], random: Random): number[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j]!, items[i]!];
  }
  return items;
}

/** The cost of a background row grows with the square of the number of columns. */
export function backgroundSize(columns: number): number {
  return Math.max(8, Math.min(50, Math.round(20_000 / columns ** 2)));
}

/**
 * Walks from each background row to the explained row a column at a time, in a random order and
 * then in its reverse, and credits each column with the change that it makes. So the values add up
 * to the prediction exactly. They are exact too where no more than two columns interact at a time.
 *
 * Gives rows × (columns + 1), the last being the mean prediction for the background.
 */
export async function sampledShap<Value>(
  explained: Rows<Value>,
  background: Rows<Value>,
  predict: (rows: Rows<Value>) => Promise<Float64Array>,
  onProgress: (fraction: number) => void,
): Promise<Float64Array> {
  const width = explained.columns.length;
  const shap = new Float64Array(explained.rows * (width + 1));
  const starts = await predict(background);
  const base = starts.reduce((sum, value) => sum + value, 0) / background.rows;
  const random = seededRandom(0);
  const all = explained.columns.map((_, column) => column);

  let walks: { row: number; start: number; order: number[] }[] = [];
  let steps = explained.columns.map((): Value[] => []);
  function plan(row: number, start: number, order: number[]): void {
    walks.push({ row, start, order });
    const cells = background.columns.map((column) => column[start]!);
    for (const changed of order) {
      cells[changed] = explained.columns[changed]![row]!;
      cells.forEach((cell, column) => steps[column]!.push(cell));
    }
  }
  async function walk(): Promise<void> {
    const rows = steps[0]!.length;
    const predicted = rows > 0 ? await predict({ rows, columns: steps }) : [];
    let step = 0;
    for (const { row, start, order } of walks) {
      let before = starts[start]!;
      for (const changed of order) {
        const after = predicted[step++]!;
        shap[row * (width + 1) + changed]! += (after - before) / (2 * background.rows);
        before = after;
      }
    }
    [walks, steps] = [[], steps.map(() => [])];
  }

  for (let row = 0; row < explained.rows; row++) {
    shap[row * (width + 1) + width] = base;
    for (let start = 0; start < background.rows; start++) {
      const differs = (column: number): boolean =>
        !Object.is(explained.columns[column]![row], background.columns[column]![start]);
      const order = shuffled(all.filter(differs), random);
      plan(row, start, order);
      plan(row, start, order.toReversed());
      if (steps[0]!.length * width < CELLS_AT_ONCE) continue;
      await walk();
      onProgress(row / explained.rows);
    }
  }
  await walk();
  return shap;
}
