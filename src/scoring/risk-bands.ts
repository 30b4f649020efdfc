import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import type { Services } from '../registry/services.ts';
import { predictions } from '../training/predict-stream.ts';
import { originRows } from '../training/splits.ts';
import { readStored, writeStored } from '../training/stored-file.ts';
import type { StoredModel } from '../training/stored-model.ts';

const BANDS_FORMAT = 1;
/** From the safest to the riskiest. */
const BANDS = ['A', 'B', 'C', 'D', 'E'];

export const BAND_COLUMNS: Column[] = [
  { name: 'credit_score', type: 'INTEGER' },
  { name: 'risk_band', type: 'VARCHAR' },
];

export function checkBandable(spec: ModelSpec, task: ModelTask): void {
  if (task === 'binary') return;
  throw new MedallionError(
    'project',
    `"bands" needs a model with two classes, and ${spec.name} is a ${task} model. Remove it.`,
    { location: spec.locate('score', 'bands') },
  );
}

/** `BAND_COLUMNS` from `probability`. A probability on an edge takes the safer band. */
export function bandsSql(edges: number[]): string[] {
  const cases = edges.map((edge, i) => `WHEN probability <= '${edge}'::DOUBLE THEN '${BANDS[i]}'`);
  return [
    'round(1000 * (1 - probability))::INTEGER AS credit_score',
    `CASE ${cases.join(' ')} ELSE '${BANDS.at(-1)}' END AS risk_band`,
  ];
}

/** The quintiles of the training rows' probabilities. They are kept with the model once found. */
export async function bandEdges(
  { lakehouse }: Services,
  { model, folder }: { model: StoredModel; folder: string },
  task: Task,
): Promise<number[]> {
  const file = path.join(`${folder}-bands`, 'bands.json');
  const fix = 'Delete it, and the next scoring finds the bands again.';
  const stored = await readStored<{ edges: number[] }>(file, BANDS_FORMAT, fix);
  if (stored) return stored.edges;

  using session = await lakehouse.session(task.signal);
  const relation = await originRows(lakehouse, session, model, 'train');
  const sorted = new Float64Array(await session.count(relation));
  let filled = 0;
  for await (const batch of predictions(session, model, { relation, alongside: '0' }, task)) {
    sorted.set(batch.predicted, filled);
    filled += batch.predicted.length;
  }
  sorted.sort();
  const edges = BANDS.slice(1).map((_, index) => {
    const place = ((sorted.length - 1) * (index + 1)) / BANDS.length;
    const [below = NaN, above = below] = sorted.subarray(Math.floor(place));
    return below + (above - below) * (place % 1);
  });
  await writeStored(file, BANDS_FORMAT, { edges });
  return edges;
}
