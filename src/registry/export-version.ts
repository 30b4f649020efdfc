import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { errorCode, MedallionError } from '../core/errors.ts';
import { lightgbmText } from '../learn/trees/lightgbm-text.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { ModelExport } from '../protocol/registry.ts';
import { findModel } from '../training/stored-model.ts';
import type { Services } from './services.ts';

export async function exportVersion(
  services: Services,
  version: ModelVersion,
  { format, folder }: Pick<ModelExport, 'format' | 'folder'>,
): Promise<ModelExport> {
  const source = services.registry.modelFolder(version);
  const title = `${version.name} version ${version.version}`;
  if (!existsSync(path.join(source, 'MLmodel'))) {
    throw new MedallionError(
      'not-found',
      `${title} has no MLflow model in ${source}. Restore its files, or export another version.`,
    );
  }
  if (format === 'mlflow') {
    await claimFolder(folder, 'MLmodel', await readdir(source));
    const filter = (file: string): boolean => path.basename(file) !== '__pycache__';
    await cp(source, folder, { recursive: true, filter });
  } else {
    const files = await lightgbmFiles(services, source, title);
    await claimFolder(folder, 'features.json', Object.keys(files));
    for (const [name, text] of Object.entries(files))
      await writeFile(path.join(folder, name), text);
  }
  return { model: version.name, version: version.version, format, folder };
}

async function lightgbmFiles(
  { platforms }: Services,
  source: string,
  title: string,
): Promise<Record<string, string>> {
  const model = await findModel(source, platforms);
  if (model?.fitted.kind !== 'boosted' && model?.fitted.kind !== 'forest') {
    throw new MedallionError(
      'unsupported',
      `${title} is not one of Medallion's tree models, so it has no LightGBM form. Export it as an MLflow model.`,
    );
  }
  const { encoding: features, classes } = model;
  // By this last line LightGBM's Python package finds the codes of a frame's category columns.
  const categories = features.flatMap((it) => (it.part === 'category' ? [it.categories] : []));
  return {
    'model.txt': `${lightgbmText(model.fitted)}\npandas_categorical:${JSON.stringify(categories)}\n`,
    'features.json': `${JSON.stringify({ features, classes }, null, 2)}\n`,
  };
}

/** The folder must be new or empty, or hold only an earlier export that this one replaces whole. */
async function claimFolder(folder: string, marker: string, names: string[]): Promise<void> {
  const present = await readdir(folder).catch((error: unknown): string[] => {
    if (errorCode(error) === 'ENOENT') return [];
    if (errorCode(error) !== 'ENOTDIR') throw error;
    throw new MedallionError('usage', `${folder} is not a folder. Name a new or empty one.`);
  });
  const replaced = present.includes(marker) && present.every((name) => names.includes(name));
  if (present.length > 0 && !replaced) {
    throw new MedallionError('usage', `${folder} holds other files. Name a new or empty folder.`);
  }
  await mkdir(folder, { recursive: true });
}
