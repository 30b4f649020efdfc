import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { joined } from '../learn/row-batches.ts';
import type { ModelSpec } from '../project/project.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import type { Services } from '../registry/services.ts';
import { cutBands, readBandEdges, writeBandEdges } from '../training/band-edges.ts';
import { predictions } from '../training/predict-stream.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';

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

/** The quintiles of the probabilities of rows that the version did not learn from. */
export async function bandEdges(
  { lakehouse, registry }: Services,
  { version, model }: { version: ModelVersion; model: StoredModel },
  task: Task,
): Promise<number[]> {
  const folder = registry.modelFolder(version);
  const stored = await readBandEdges(folder);
  if (stored && stored.rows === undefined) {
    task.warn(
      `${version.name} version ${version.version} keeps the risk bands that an earlier release cut ` +
        'from its training rows, so new rows may fill them unevenly. Its next version gets bands ' +
        'from rows that it did not learn from.',
    );
  }
  if (stored) return stored.edges;

  const bands = model.bands ?? cutBands(await testScores(lakehouse, model, task));
  await writeBandEdges(folder, bands);
  return bands.edges;
}

async function testScores(
  lakehouse: Lakehouse,
  model: StoredModel,
  task: Task,
): Promise<Float64Array> {
  using session = await lakehouse.session(task.signal);
  const reading = { relation: await originRows(lakehouse, session, model, 'test'), alongside: '0' };
  const scores = [];
  for await (const { predicted } of predictions(session, model.tested ?? model, reading, task)) {
    scores.push(predicted);
  }
  return joined(scores);
}
