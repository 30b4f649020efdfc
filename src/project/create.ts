import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { stringify } from 'yaml';
import type { Files } from '../../examples/synthetic.ts';
import { MedallionError } from '../core/errors.ts';
import { installedPath } from '../core/installation.ts';
import { suggest } from '../core/suggest.ts';
import { silentTask, type Task } from '../core/task.ts';
import { FINDINGS_GATE } from '../protocol/findings.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import { EXAMPLES, type BundledExample } from './examples.ts';
import type { Params } from './params.ts';

/** A folder that is already a repository may have these, and a project works without ours. */
const OPTIONAL_FILES = ['README.md', '.gitignore'];

/** Starts a project in `folder`. It never replaces a file. */
export async function createProject(
  folder: string,
  example?: string,
  params: Params = {},
  task: Task = silentTask(),
): Promise<void> {
  const files: Files = {
    ...(example === undefined
      ? emptyProject(path.basename(folder))
      : await exampleFiles(example, params, task)),
    '.gitignore': 'lakehouse/\n',
  };
  const present = Object.keys(files).filter((name) => existsSync(path.join(folder, name)));
  const clash = present.find((name) => !OPTIONAL_FILES.includes(name));
  if (clash) {
    throw new MedallionError(
      'usage',
      `${path.join(folder, clash)} already exists. Choose another folder for the new project.`,
    );
  }
  // The project file comes last: the editor starts to read a project as soon as it appears.
  const inOrder = Object.entries(files).sort(
    ([a], [b]) => Number(a === PROJECT_FILE) - Number(b === PROJECT_FILE),
  );
  for (const [name, content] of inOrder.filter(([name]) => !present.includes(name))) {
    const file = path.join(folder, name);
    await mkdir(path.dirname(file), { recursive: true });
    if (typeof content === 'function') await content(file);
    else await writeFile(file, content, { flag: 'wx' });
  }
}

function emptyProject(name: string): Files {
  return {
    [PROJECT_FILE]: `${stringify({ name: name || 'project' })}
# A table comes from files or from SQL over other tables:
#   bronze.sales:
#     source: data/sales_*.csv
#   silver.sales:
#     sql: SELECT * FROM bronze.sales WHERE amount > 0
tables: {}

# A model needs only a table, a task and a target. The gate keeps a version out of
# Production if its training finds a serious fault, such as leakage:
#   amount:
#     table: silver.sales
#     task: regression
#     target: amount
#     gates: ["${FINDINGS_GATE}"]
models: {}
`,
  };
}

async function exampleFiles(name: string, params: Params, task: Task): Promise<Files> {
  const example = EXAMPLES.find((each) => each.name === name);
  if (!example) {
    const known = EXAMPLES.map((each) => each.name);
    throw new MedallionError('usage', `There is no example "${name}". ${suggest(name, known)}`);
  }
  const folder = installedPath('examples', name);
  const files = await example.generate(generatorParams(example, params, task), task.signal);
  for (const file of await readdir(folder, { recursive: true })) {
    if (/\.(yaml|sql|md)$/.test(file))
      files[file] = await readFile(path.join(folder, file), 'utf8');
  }
  return files;
}

function generatorParams(
  example: BundledExample,
  given: Params,
  task: Task,
): Record<string, number> {
  const chosen = { ...example.params };
  for (const [name, text] of Object.entries(given)) {
    if (!Object.hasOwn(chosen, name)) {
      const known = Object.keys(chosen).join(' and ');
      task.warn(`"${name}" is ignored: the generator of ${example.name} takes only ${known}.`);
    } else if (/^\d{1,7}$/.test(text) && (name === 'seed' || Number(text) > 0)) {
      chosen[name] = Number(text);
    } else {
      throw new MedallionError(
        'usage',
        `The param "${name}" must be a whole number from ${name === 'seed' ? 0 : 1} to 9999999.`,
      );
    }
  }
  return chosen;
}
