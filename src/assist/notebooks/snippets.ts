import { MedallionError } from '../../core/errors.ts';
import type { CodeLanguage, Loaded } from '../../protocol/assist.ts';
import type { TableVersions } from '../../protocol/tables.ts';
import { sqlName } from '../sql/names.ts';
import { pythonText } from './python-text.ts';
import { tableFolder, versionOf, type Stores } from './subjects.ts';

/** The code that loads a table, a run or a model. In SQL, the last two are the tables they read. */
export async function snippetOf(
  stores: Stores,
  of: Loaded,
  language: CodeLanguage,
): Promise<string> {
  if (language === 'python') return inPython(stores, of);
  if ('table' in of) return selectFrom(of.table, of.version);
  const { inputs } = 'run_id' in of ? await stores.runs.run(of.run_id) : versionOf(stores, of);
  return selectInputs(inputs);
}

function inPython(stores: Stores, of: Loaded): string {
  if ('run_id' in of) return `import mlflow\n\nrun = mlflow.get_run(${pythonText(of.run_id)})\n`;
  if ('model' in of) {
    const address = pythonText(`models:/${of.model}/${versionOf(stores, of).version}`);
    return `import mlflow\n\nmodel = mlflow.pyfunc.load_model(${address})\n`;
  }
  const folder = pythonText(tableFolder(stores, of.table));
  const version = of.version === undefined ? '' : `, version=${of.version}`;
  // With the layer in front, it is never a keyword and never starts with a digit.
  const variable = of.table.toLowerCase().replace(/\P{ID_Continue}/gu, '_');
  return `from deltalake import DeltaTable\n\n${variable} = DeltaTable(${folder}${version}).to_pandas()\n`;
}

function selectFrom(table: string, version?: number): string {
  const name = table.split('.').map(sqlName).join('.');
  return `SELECT * FROM ${name}${version === undefined ? '' : ` VERSION AS OF ${version}`};\n`;
}

function selectInputs(inputs: TableVersions): string {
  const queries = Object.entries(inputs).map(([table, version]) => selectFrom(table, version));
  if (queries.length > 0) return queries.join('');
  throw new MedallionError('usage', 'It read no table, so there is no SQL for it. Use Python.');
}
