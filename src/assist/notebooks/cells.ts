import path from 'node:path';
import { toProblem } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import { findTable } from '../../lakehouse/catalog.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import type { Run } from '../../protocol/runs.ts';
import type { TableVersions } from '../../protocol/tables.ts';
import { BEST_RUN_TAG } from '../../protocol/training.ts';
import { readRunPlots } from '../../training/plots.ts';
import * as draw from './plot-cells.ts';
import { pythonText } from './python-text.ts';
import { serverCell } from './setup-cells.ts';
import { tableFolder, type Stores } from './subjects.ts';

/** Code, or else Markdown. */
export type Cell = string | { markdown: string };

const SERVER_NOTE = {
  markdown:
    "MLflow's client talks to a server, so the next cell starts one for this project. It listens " +
    'on this machine only, makes up a new token, and ends with the kernel.',
};

/** Inside the project it is relative, so that the notebook moves with it. */
function loadCall(stores: Stores, table: string, version: number): string {
  const folder = tableFolder(stores, table);
  const relative = path.relative(stores.lakehouse.project.folder, folder);
  const isOutside =
    isObjectAddress(folder) || relative.startsWith('..') || path.isAbsolute(relative);
  const place = isOutside
    ? pythonText(folder)
    : `PROJECT / ${pythonText(relative.replaceAll(path.sep, '/'))}`;
  return `load(${place}, version=${version})`;
}

export function tableCells(stores: Stores, table: string, version: number): Cell[] {
  return [
    `rows = ${loadCall(stores, table, version)}\nrows`,
    { markdown: '## Columns' },
    draw.COLUMN_SUMMARY,
    draw.MISSING,
    { markdown: '## Distributions\n\nOf the first 24 columns.' },
    draw.DISTRIBUTIONS,
  ];
}

export async function runCells(stores: Stores, run: Run): Promise<Cell[]> {
  return [
    SERVER_NOTE,
    serverCell(),
    ...(await validationCells(stores, run)),
    ...inputCells(stores, run.inputs),
  ];
}

export async function modelCells(stores: Stores, version: ModelVersion): Promise<Cell[]> {
  const run = await runOf(stores, version);
  const inputs = inputCells(stores, version.inputs);
  const address = pythonText(`models:/${version.name}/${version.version}`);
  return [
    SERVER_NOTE,
    serverCell(),
    `model = mlflow.pyfunc.load_model(${address})\nmodel.metadata.signature`,
    ...(run ? await validationCells(stores, run) : []),
    ...inputs,
    ...(inputs.length > 0 ? [{ markdown: '## Predictions' }, PREDICTIONS] : []),
  ];
}

/** A client may register files that no run made, or name a run of some other store. */
async function runOf({ runs }: Stores, { run_id }: ModelVersion): Promise<Run | undefined> {
  try {
    return run_id ? await runs.run(run_id) : undefined;
  } catch (error) {
    if (toProblem(error).reason !== 'not-found') throw error;
    return undefined;
  }
}

const PREDICTIONS = `schema = model.metadata.get_input_schema()
needed = schema.input_names() if schema and schema.has_input_names() else None
whole = [it for it in tables.values() if needed and set(needed) <= set(it.columns)]
if whole:
    sample = whole[0].head(1000)
    predictions = pd.DataFrame(model.predict(sample[needed]), index=sample.index)
    display(pd.concat([predictions, sample], axis=1))
else:
    print("No one table has all of the model's inputs. Join them, then call model.predict(rows).")`;

async function validationCells({ runs }: Stores, run: Run): Promise<Cell[]> {
  const plots = await readRunPlots(runs, run.run_id);
  const best = run.tags[BEST_RUN_TAG];
  const cells = [
    { markdown: best ? '## The best run of this training' : '## The run' },
    `run = mlflow.get_run(${pythonText(best ?? run.run_id)})
pd.Series({**run.data.params, **run.data.metrics}, dtype=object).to_frame("value")`,
    draw.CURVES,
  ];
  if (!plots) return [...cells, draw.METRIC_BARS];
  return [
    ...cells,
    { markdown: '## Validation\n\nAs measured on the test rows when the model was trained.' },
    'plots = mlflow.artifacts.load_dict(f"runs:/{run.info.run_id}/plots.json")',
    plots.task === 'regression' ? draw.REGRESSION : draw.CLASSIFICATION,
    draw.IMPORTANCE,
  ];
}

/** A client's run may name tables of some other lakehouse. */
function inputCells(stores: Stores, inputs: TableVersions): Cell[] {
  const lines = Object.entries(inputs)
    .filter(([table]) => findTable(stores.lakehouse.project, table))
    .map(([table, version]) => `    ${pythonText(table)}: ${loadCall(stores, table, version)},`);
  if (lines.length === 0) return [];
  return [
    { markdown: '## The tables, as the run read them' },
    `tables = {\n${lines.join('\n')}\n}\nnext(iter(tables.values()))`,
  ];
}
