import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { stringify } from 'yaml';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';
import { predictionColumns } from './predict.ts';
import { writeStored } from './stored-file.ts';
import { MODEL_FILE, MODEL_FORMAT, type StoredModel } from './stored-model.ts';

/** Numbers go in as doubles, since MLflow's integers cannot be missing. */
const MLFLOW_TYPES = {
  number: 'double',
  boolean: 'boolean',
  text: 'string',
  date: 'datetime',
  timestamp: 'datetime',
};

function signatureOf({ inputs, task, targetType }: StoredModel): Record<string, string> {
  const described = (column: Column) => ({
    type: MLFLOW_TYPES[kindOf(column) ?? 'text'],
    name: column.name,
    required: true,
  });
  const outputs = predictionColumns(task, targetType).map((column) =>
    /INT/.test(column.type) ? { ...described(column), type: 'long' } : described(column),
  );
  return { inputs: JSON.stringify(inputs.map(described)), outputs: JSON.stringify(outputs) };
}

/** Writes an MLflow model folder. */
export async function saveModel(folder: string, runId: string, model: StoredModel): Promise<void> {
  await writeStored(path.join(folder, MODEL_FILE), MODEL_FORMAT, model);
  const description = {
    artifact_path: path.basename(folder),
    flavors: { medallion: { data: MODEL_FILE, format: MODEL_FORMAT } },
    run_id: runId,
    signature: signatureOf(model),
    utc_time_created: new Date().toISOString().replace('T', ' ').replace('Z', '000'),
  };
  // MLflow reads YAML 1.1, in which an unquoted time is not text.
  await writeFile(path.join(folder, 'MLmodel'), stringify(description, { version: '1.1' }));
}
