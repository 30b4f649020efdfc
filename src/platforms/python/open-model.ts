import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { Task } from '../../core/task.ts';
import type { OutsidePredictor, RawRows } from '../../training/outside-model.ts';
import type { StoredPython } from '../../training/platforms.ts';
import { describeInputs, rawAsArrow } from './arrow-rows.ts';
import { numbersOf } from './messages.ts';
import { checkedOutputs, inClassOrder } from './outputs.ts';
import { borrowWorker } from './warm-workers.ts';
import { PythonWorker } from './worker.ts';

const subject = 'The model';
const LABELS_ONLY =
  'The model gives only labels, so its probabilities are 0 or 1, and AUC, KS and log loss say ' +
  'little. Have it give a column named "probability".';

async function load(project: string, request: { do: string; folder: string }, task: Task) {
  const listed = await readFile(path.join(request.folder, 'requirements.txt'), 'utf8').catch(
    () => '',
  );
  const needs = {
    modules: request.do === 'logged_model' ? ['mlflow'] : [],
    pinned: listed.split(/\r?\n/),
  };
  const worker = await PythonWorker.start(project, needs, task);
  return worker.orStop(() => worker.ask(request, { subject: 'Loading the model' }));
}

/** Each model has a process of its own, since two versions may hold different code of one name. */
export async function openModel(
  project: string,
  { folder, context, logged }: StoredPython,
  task: Task,
): Promise<OutsidePredictor> {
  const { inputs, classes } = context;
  const role = logged ? 'logged_model' : 'trained_model';
  const request = { do: role, folder, classes, inputs: describeInputs(inputs) };
  const loan = borrowWorker(JSON.stringify(request), () => load(project, request, task));

  async function ask<Result>(what: { do: string; output?: number }, rows: RawRows) {
    const worker = await loan.worker();
    worker.task = task;
    const { header, body } = await worker.ask<Result>(what, {
      subject,
      body: rawAsArrow(rows, inputs),
    });
    return { ...header, values: numbersOf(body), worker };
  }

  const predictor: OutsidePredictor = {
    async predict(rows) {
      if (rows.rows === 0) return new Float64Array();
      type Labelled = { labels?: string[]; hard?: boolean };
      const { labels, hard, values, worker } = await ask<Labelled>({ do: 'predict' }, rows);
      if (hard) worker.warnOnce(LABELS_ONLY);
      checkedOutputs(values, context, subject);
      return labels ? inClassOrder(values, labels, context) : values;
    },
    async contributions(rows, output) {
      if (logged) return undefined;
      const { values } = await ask<object>({ do: 'contributions', output }, rows);
      return values.length > 0 ? values : undefined;
    },
    [Symbol.asyncDispose]() {
      loan.giveBack();
      return Promise.resolve();
    },
  };
  // A model that cannot be loaded is refused now, not at its first row.
  await loan.worker().catch((error: unknown) => {
    loan.giveBack();
    throw error;
  });
  return predictor;
}
