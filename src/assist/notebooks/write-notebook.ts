import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { errorCode } from '../../core/errors.ts';
import type { Loaded } from '../../protocol/assist.ts';
import { modelCells, runCells, tableCells, type Cell } from './cells.ts';
import { importsCell } from './setup-cells.ts';
import { versionOf, type Stores } from './subjects.ts';

const NEEDS = 'Needs `pip install deltalake mlflow matplotlib pandas pyarrow`.';

/** A notebook that the user may have worked in is never replaced: the new one gets a number. */
export async function writeNotebook(stores: Stores, loaded: Loaded): Promise<{ file: string }> {
  const { folder } = stores.lakehouse.project;
  const { title, cells } = await contentOf(stores, loaded);
  const heading = title.replace(/\s+/g, ' ').replace(/[^\p{L}\p{N} .,-]/gu, '\\$&');
  const text = notebookText([
    { markdown: `# ${heading}\n\n${NEEDS}` },
    importsCell(folder),
    ...cells,
  ]);

  const name = title.replace(/[^\p{L}\p{N}_]+/gu, '-').replace(/^-|(?<=.{60}).*/gu, '');
  await mkdir(path.join(folder, 'notebooks'), { recursive: true });
  for (let number = 1; ; number++) {
    const file = path.join(folder, 'notebooks', `${name}${number > 1 ? `.${number}` : ''}.ipynb`);
    try {
      await writeFile(file, text, { flag: 'wx' });
      return { file };
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
  }
}

async function contentOf(
  stores: Stores,
  loaded: Loaded,
): Promise<{ title: string; cells: Cell[] }> {
  if ('run_id' in loaded) {
    const run = await stores.runs.run(loaded.run_id);
    const title = `${run.name}, run ${run.run_id.slice(0, 8)}`;
    return { title, cells: await runCells(stores, run) };
  }
  if ('model' in loaded) {
    const found = versionOf(stores, loaded);
    return {
      title: `${found.name}, version ${found.version}`,
      cells: await modelCells(stores, found),
    };
  }
  using session = await stores.lakehouse.session();
  const at = loaded.version === undefined ? undefined : { version: loaded.version };
  const { name, version } = await stores.lakehouse.snapshot(session, loaded.table, at);
  return { title: `${name}, version ${version}`, cells: tableCells(stores, name, version) };
}

function notebookText(cells: Cell[]): string {
  const lines = (text: string): string[] => text.split(/(?<=\n)/);
  const notebook = {
    cells: cells.map((cell, index) => ({
      id: `cell-${index + 1}`,
      metadata: {},
      ...(typeof cell === 'string'
        ? { cell_type: 'code', source: lines(cell), execution_count: null, outputs: [] }
        : { cell_type: 'markdown', source: lines(cell.markdown) }),
    })),
    metadata: {
      kernelspec: { name: 'python3', display_name: 'Python 3', language: 'python' },
      language_info: { name: 'python' },
    },
    nbformat: 4,
    nbformat_minor: 5,
  };
  return `${JSON.stringify(notebook, null, 1)}\n`;
}
