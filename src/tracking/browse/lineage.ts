import { parse } from 'yaml';
import { z } from 'zod';
import type { RunLineage, SignatureField } from '../../protocol/run-browsing.ts';
import { RUN_DATASETS } from '../run-inputs.ts';
import type { RunStore } from '../run-store.ts';

const MOST_FOLDERS_SEARCHED = 20;
const MOST_MLMODEL_BYTES = 2 ** 20;

const fields = z.array(
  z.object({
    name: z.coerce.string().optional(),
    type: z.string(),
    'tensor-spec': z.object({ dtype: z.string(), shape: z.array(z.number()) }).optional(),
  }),
);

/** A signature's sides are JSON inside the YAML. */
const mlmodel = z.object({
  signature: z.object({ inputs: z.string().nullish(), outputs: z.string().nullish() }).nullish(),
});

export async function lineageOfRun(store: RunStore, runId: string): Promise<RunLineage> {
  const database = await store.index((await store.run(runId)).experiment_id);
  const [datasets = []] = database.documents<RunLineage['datasets']>(
    `SELECT (SELECT json_group_array(json_object('name', datasets.name, 'digest', digest, 'context', context))
             FROM ${RUN_DATASETS}) FROM runs WHERE run_id = ?`,
    runId,
  );
  const described = [
    ...(await modelsInArtifacts(store, runId)),
    ...(await store.loggedModels(runId)),
  ];
  return { datasets, models: described.map(({ name, text }) => ({ name, ...signatureIn(text) })) };
}

/** Built-in runs and MLflow 2 keep a model among the run's own files. */
async function modelsInArtifacts(
  store: RunStore,
  runId: string,
): ReturnType<RunStore['loggedModels']> {
  const folders = (await store.listArtifacts(runId)).filter((entry) => entry.is_dir);
  const models = await Promise.all(
    folders.slice(0, MOST_FOLDERS_SEARCHED).map(async ({ path: name }) => {
      const bytes = await store.readArtifact(runId, `${name}/MLmodel`, MOST_MLMODEL_BYTES);
      return bytes ? [{ name, text: new TextDecoder().decode(bytes) }] : [];
    }),
  );
  return models.flat();
}

export function signatureIn(text: string): Record<'inputs' | 'outputs', SignatureField[]> {
  const side = (json: string | null | undefined): SignatureField[] =>
    fields.parse(JSON.parse(json ?? '[]')).map(({ name = '', type, 'tensor-spec': tensor }) => ({
      name,
      type: tensor ? `${tensor.dtype} [${tensor.shape.join(', ')}]` : type,
    }));
  try {
    const { signature } = mlmodel.parse(parse(text));
    return { inputs: side(signature?.inputs), outputs: side(signature?.outputs) };
  } catch {
    // A model whose description cannot be read is still worth listing.
    return { inputs: [], outputs: [] };
  }
}
