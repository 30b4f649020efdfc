import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { stringify } from 'yaml';
import { installedPath } from '../core/installation.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';
import { predictionColumns } from './predict.ts';
import { writeStored } from './stored-file.ts';
import { MODEL_FILE, MODEL_FORMAT, type ModelContext, type StoredModel } from './stored-model.ts';

/** The Python that loads a model. Its modules are files of `python/`. */
interface Loader {
  /** The first has `_load_pyfunc`. */
  modules: [string, ...string[]];
  requirements: string[];
  python: string;
}

const BUILT_IN: Loader = {
  modules: ['medallion_model'],
  requirements: ['mlflow>=2.19', 'numpy>=1.24', 'pandas>=2'],
  python: '3.12',
};

function outputType(column: Column): string {
  const kind = kindOf(column);
  if (kind === 'number') return column.type.includes('INT') ? 'long' : 'double';
  return kind === 'boolean' ? kind : 'string';
}

/**
 * No other type of MLflow's admits a raw column: `double` refuses integers, `long` missing values
 * and `datetime` time zones. So MLflow checks the names, and the loader the types.
 */
function signatureOf({ inputs, task, targetType }: ModelContext): Record<string, string> {
  const described = (columns: Column[], typeOf: (column: Column) => string): string =>
    JSON.stringify(columns.map((it) => ({ type: typeOf(it), name: it.name, required: true })));
  return {
    inputs: described(inputs, () => 'any'),
    outputs: described(predictionColumns(task, targetType), outputType),
  };
}

/** MLflow reads YAML 1.1, in which an unquoted time is not text. */
const toYaml = (value: object): string => stringify(value, { version: '1.1' });

/** Writes an MLflow model folder, with the Python that predicts from it. */
export async function saveModel(
  folder: string,
  runId: string,
  model: StoredModel<{ kind: string }>,
  { modules, requirements, python } = BUILT_IN,
): Promise<void> {
  await writeStored(path.join(folder, MODEL_FILE), MODEL_FORMAT, model);
  await mkdir(path.join(folder, 'code'), { recursive: true });
  for (const name of modules) {
    const code = await readFile(installedPath('python', `${name}.py`));
    await writeFile(path.join(folder, 'code', `${name}.py`), code);
  }
  const files = {
    'requirements.txt': `${requirements.join('\n')}\n`,
    'python_env.yaml': toYaml({
      python,
      build_dependencies: ['pip'],
      dependencies: ['-r requirements.txt'],
    }),
    'conda.yaml': toYaml({
      name: 'medallion-model',
      channels: ['conda-forge'],
      dependencies: [`python=${python}`, 'pip', { pip: requirements }],
    }),
    MLmodel: toYaml({
      artifact_path: path.basename(folder),
      flavors: {
        medallion: { data: MODEL_FILE, format: MODEL_FORMAT },
        python_function: {
          loader_module: modules[0],
          code: 'code',
          data: MODEL_FILE,
          env: { conda: 'conda.yaml', virtualenv: 'python_env.yaml' },
          python_version: python,
        },
      },
      run_id: runId,
      signature: signatureOf(model),
      utc_time_created: new Date().toISOString().replace('T', ' ').replace('Z', '000'),
    }),
  };
  for (const [name, content] of Object.entries(files)) {
    await writeFile(path.join(folder, name), content);
  }
}
