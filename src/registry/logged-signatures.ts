import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { ModelVersion, RegisteredModel } from '../protocol/models.ts';
import { signatureIn } from '../tracking/browse/lineage.ts';
import type { Registry } from './registry.ts';

async function loggedInputs(registry: Registry, version: ModelVersion) {
  try {
    const file = path.join(registry.modelFolder(version), 'MLmodel');
    return signatureIn(await readFile(file, 'utf8')).inputs;
  } catch {
    // Its files may be kept elsewhere, and it is still worth listing.
    return [];
  }
}

/** All models. A version that a client registered has its signature only in its own files. */
export async function modelsWithSignatures(registry: Registry): Promise<RegisteredModel[]> {
  const models = registry.models();
  for (const version of models.flatMap(({ versions }) => versions)) {
    if (version.signature.length === 0) version.signature = await loggedInputs(registry, version);
  }
  return models;
}
