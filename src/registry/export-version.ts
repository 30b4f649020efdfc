import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../core/drafts.ts';
import { errorCode, MedallionError } from '../core/errors.ts';
import type { Calibration } from '../learn/calibration.ts';
import type { TreeEnsemble } from '../learn/trees/ensemble.ts';
import { lightgbmText } from '../learn/trees/lightgbm-text.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { ModelExport } from '../protocol/registry.ts';
import { findModel, type StoredModel } from '../training/stored-model.ts';
import type { Services } from './services.ts';

const FEATURES_FORMAT = 1;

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
  // This also keeps a damaged model from being passed on.
  const model = await findModel(source, services.platforms);
  if (format === 'mlflow') {
    const filter = (file: string): boolean => path.basename(file) !== '__pycache__';
    await replaceExport(folder, 'MLmodel', (draft) =>
      cp(source, draft, { recursive: true, filter }),
    );
  } else {
    const files = Object.entries(lightgbmFiles(model, title));
    await replaceExport(folder, 'features.json', async (draft) => {
      for (const [name, text] of files) await writeFile(path.join(draft, name), text);
    });
  }
  return { model: version.name, version: version.version, format, folder };
}

/** Boosted trees add up log-odds, so a line through those can be applied to each leaf. */
function withLineFoldedIn(boosted: TreeEnsemble, { slope, intercept }: Calibration): TreeEnsemble {
  return {
    ...boosted,
    base: boosted.base.map((score) => slope * score + intercept),
    trees: boosted.trees.map((tree) => ({
      ...tree,
      leafValues: tree.leafValues.map((value) => slope * value),
    })),
  };
}

function lightgbmFiles(model: StoredModel | undefined, title: string): Record<string, string> {
  if (model?.fitted.kind !== 'boosted' && model?.fitted.kind !== 'forest') {
    throw new MedallionError(
      'unsupported',
      `${title} is not one of Medallion's tree models, so it has no LightGBM form. Export it as an MLflow model.`,
    );
  }
  const { encoding: features, classes, threshold, calibration } = model;
  if (calibration && model.fitted.kind === 'forest') {
    throw new MedallionError(
      'unsupported',
      `${title} is a tree or a forest with "calibrate", which LightGBM's format cannot hold. Export it as an MLflow model.`,
    );
  }
  const trees = calibration ? withLineFoldedIn(model.fitted, calibration) : model.fitted;
  // By this last line LightGBM's Python package finds the codes of a frame's category columns.
  const categories = features.flatMap((it) => (it.part === 'category' ? [it.categories] : []));
  return {
    'model.txt': `${lightgbmText(trees)}\npandas_categorical:${JSON.stringify(categories)}\n`,
    'features.json': `${JSON.stringify({ format: FEATURES_FORMAT, features, classes, threshold }, null, 2)}\n`,
  };
}

/**
 * The folder must be new or empty, or hold only an earlier export, known by its `marker`. That one
 * stays as it is until the new one is whole.
 */
async function replaceExport(
  folder: string,
  marker: string,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOTDIR' && errorCode(error) !== 'EEXIST') throw error;
    throw new MedallionError('usage', `${folder} is not a folder. Name a new or empty one.`);
  });
  const draft = draftIn(folder);
  const present = await readdir(folder);
  try {
    await mkdir(draft);
    await write(draft);
    const names = await readdir(draft);
    const replaced = present.includes(marker) && present.every((name) => names.includes(name));
    if (present.length > 0 && !replaced) {
      throw new MedallionError('usage', `${folder} holds other files. Name a new or empty folder.`);
    }
    // With the marker first, an export that is cut short here can be replaced too.
    for (const name of new Set([marker, ...names])) {
      if (name !== marker) await rm(path.join(folder, name), { recursive: true, force: true });
      await rename(path.join(draft, name), path.join(folder, name));
    }
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
