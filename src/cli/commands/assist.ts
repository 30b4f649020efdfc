import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { Command } from 'commander';
import { MedallionError } from '../../core/errors.ts';
import type { Answer, Destination, Loaded, Turn } from '../../protocol/assist.ts';
import { converse, type ChatModel } from '../../protocol/conversation.ts';
import { edited, PROJECT_FILE } from '../../protocol/project.ts';
import { counted } from '../../protocol/views-format.ts';
import { repeated, wholeNumber, type Context } from '../context.ts';
import { describeAnswer } from '../describe-answer.ts';

const NO_MODEL =
  'Ask needs a language model of your own, and none is set up. To run one on this machine, install ' +
  'Ollama (ollama.com), run "ollama pull qwen2.5-coder", and set ' +
  'MEDALLION_LLM_URL=http://127.0.0.1:11434/v1 and MEDALLION_LLM_MODEL=qwen2.5-coder. Any other ' +
  'OpenAI-compatible endpoint works too, with its key in MEDALLION_LLM_KEY.';

interface AskOptions {
  followUp?: string[];
  saveTable?: string;
  saveChart?: string;
}

interface NotebookOptions {
  table?: string;
  run?: string;
  model?: string;
  version?: number;
}

export function addAssistCommands(program: Command, context: Context): void {
  const { ask, terminal } = context;
  program
    .command('ask <question...>')
    .description('answer a question in plain language, through SQL that your own model writes')
    .option('--follow-up <question>', 'ask this next, and show its answer instead', repeated)
    .option('--share-values', 'let the model see a few rows, and errors that quote cells')
    .option('--save-table <name>', 'declare the answer as a Gold table')
    .option('--save-chart <dashboard>', 'add the answer to a dashboard')
    .on('option:share-values', () => (process.env.MEDALLION_ASK_SHARE_VALUES = 'true'))
    .action((words: string[], options: AskOptions) => answer(context, words.join(' '), options));

  program
    .command('mcp')
    .description('serve agents over the Model Context Protocol, on standard input and output')
    .option('--no-values', 'give agents no cell values: they cannot query or profile')
    .action(async ({ values }: { values: boolean }) => {
      const { serveAgents } = await import('../../engine/serve-agents.ts');
      await serveAgents(await context.open(), { values, signal: terminal.signal });
    });

  program
    .command('notebook')
    .description('write a Jupyter notebook that loads a table, a run or a model, and plots it')
    .option('--table <name>', 'a table')
    .option('--run <id>', 'a run')
    .option('--model <name>', 'a registered model')
    .option('--version <n>', "the table's or model's; default: latest, or Production", wholeNumber)
    .action(async (options: NotebookOptions) => {
      terminal.show(
        await ask('assist/notebook', subjectOf(options)),
        ({ file }) => `Wrote ${file}.`,
      );
    });
}

function subjectOf({ table, run, model, version }: NotebookOptions): Loaded {
  const [only, second] = [
    table === undefined ? [] : { table, version },
    run === undefined ? [] : { run_id: run },
    model === undefined ? [] : { model, version },
  ].flat();
  if (only && !second) return only;
  throw new MedallionError('usage', 'Give one of --table, --run and --model.');
}

async function answer(context: Context, first: string, options: AskOptions): Promise<void> {
  const { ask, terminal } = context;
  if (!(await ask('ask/setup', {})).endpoint) throw new MedallionError('usage', NO_MODEL);
  const model: ChatModel = (messages) => ask('ask/complete', { messages });
  const earlier: Turn[] = [];
  let question = first;
  let last: Answer = await converse(ask, model, { question, earlier });
  for (const next of options.followUp ?? []) {
    earlier.push({ question, sql: last.sql, rows: last.rows });
    question = next;
    last = await converse(ask, model, { question, earlier });
  }

  const { sql, columns, rows, truncated, chart } = last;
  const { saveTable: table, saveChart: dashboard } = options;
  // A person sees the answer even if saving fails, while JSON must stay one value.
  if (!terminal.json) terminal.show(last, describeAnswer);
  if (table !== undefined) await save(context, sql, { table });
  if (dashboard !== undefined) await save(context, sql, { dashboard, title: question, chart });
  if (terminal.json) terminal.show({ sql, columns, rows, truncated, chart }, String);
  if (truncated) terminal.warn(`Only the first ${counted(rows.length, 'row')} of the result fit.`);
}

async function save(
  { ask, folder, terminal }: Context,
  sql: string,
  to: Destination,
): Promise<void> {
  const file = path.join(folder(), PROJECT_FILE);
  const bytes = await readFile(file);
  const text = bytes.toString();
  if (!bytes.equals(Buffer.from(text))) {
    throw new MedallionError(
      'project',
      `Save ${PROJECT_FILE} as UTF-8, so that it can be added to.`,
    );
  }
  const edit = await ask('ask/save', { text, sql, to });
  await writeFile(file, edited(text, edit));
  const message =
    'table' in to
      ? `Declared ${edit.name}. Run "medallion build ${edit.name}" to make it.`
      : `Added the chart to the dashboard "${edit.name}".`;
  terminal.progress({ message, lasting: true });
}
