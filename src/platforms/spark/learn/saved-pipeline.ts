/** MLlib's own copy of a model, which stays in the lakehouse so that a later session can score with it. */
import path from 'node:path';
import { z } from 'zod';
import { MedallionError } from '../../../core/errors.ts';
import { joinPlace } from '../../../core/object-address.ts';
import { openStorage } from '../../../lakehouse/storage/open-storage.ts';
import type { Project } from '../../../project/project.ts';
import { readStored, writeStored } from '../../../training/stored-file.ts';

const FORMAT = 1;
const PIPELINE_FILE = 'spark.json';

const pipelineSchema = z.object({
  /** Names its folder, in which each fitted stage is saved under its place in `stages`. */
  id: z.uuid(),
  family: z.enum(['trees', 'linear']),
  fills: z.array(z.object({ value: z.number(), flagged: z.boolean() })),
  stages: z.array(
    z.object({
      name: z.string(),
      /** Only for a stage that is not fitted. */
      settings: z.object({ inputCols: z.array(z.string()), outputCol: z.string() }).optional(),
    }),
  ),
});

export type SavedPipeline = z.output<typeof pipelineSchema>;

export function pipelinePlace({ layers }: Project, id: string): string {
  return joinPlace(layers.gold, '_spark_models', id);
}

export async function isSaved(project: Project, { id, stages }: SavedPipeline): Promise<boolean> {
  return (
    (await openStorage(pipelinePlace(project, id)).list(`${stages.length - 1}/data`)).length > 0
  );
}

export function writePipeline(modelFolder: string, pipeline: object): Promise<void> {
  return writeStored(path.join(modelFolder, PIPELINE_FILE), FORMAT, pipelineSchema.parse(pipeline));
}

/** Undefined for a model that Spark did not train. */
export async function readPipeline(modelFolder: string): Promise<SavedPipeline | undefined> {
  const file = path.join(modelFolder, PIPELINE_FILE);
  const stored = await readStored<unknown>(file, FORMAT);
  const { data } = pipelineSchema.safeParse(stored);
  if (data ?? stored === undefined) return data;
  throw new MedallionError(
    'data',
    `${file} is damaged. Restore it, or delete it to score on this machine.`,
  );
}
