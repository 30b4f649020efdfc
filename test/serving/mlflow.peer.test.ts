import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { isInstalled } from '../../scripts/lib/cache.ts';
import { MLFLOW_2_FOLDER } from '../../scripts/lib/python.ts';
import { startMlflowServer } from '../../scripts/lib/servers.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { scripts } from './requests/scripts.ts';
import { clientOf, comparable, serveHere } from './support.ts';

const MLFLOW_2 = { name: 'MLflow 2', available: isInstalled(MLFLOW_2_FOLDER) };

/** Fields for features that we lack, and lists whose order MLflow leaves to its database. */
const NOT_OURS = ['workspace', 'sqlstate', 'error_class', 'deployment_job_state'];
const UNORDERED = ['tags', 'params', 'metrics', 'latest_versions'];

/** To protobuf, an empty list or message is the same as none. */
function asProtobuf(value, depth = 0) {
  if (Array.isArray(value)) return value.map((item) => asProtobuf(item, depth + 1));
  if (typeof value !== 'object') return value;
  const fields = Object.entries(value)
    .filter(([key]) => !NOT_OURS.includes(key))
    .map(([key, field]) => [key, asProtobuf(field, depth + 1)])
    .filter(([, field]) => typeof field !== 'object' || Object.keys(field).length > 0)
    .sort(([a], [b]) => a.localeCompare(b));
  for (const [key, list] of fields) {
    const label = (item) => item.key ?? item.version;
    if (depth > 0 && UNORDERED.includes(key)) list.sort((a, b) => (label(a) < label(b) ? -1 : 1));
  }
  return Object.fromEntries(fields);
}

async function transcriptOf(script, server) {
  const client = clientOf(server);
  const transcript: unknown[] = [];
  const recorded = (kept) => async (address, fields) => {
    const { status, body } = await client.call(address, fields);
    transcript.push({ address, fields, status, body: asProtobuf(kept(body)) });
    return body;
  };
  await script({
    ...client,
    same: recorded((body) => body),
    alike: recorded((body) => body.error_code),
  });
  return comparable(transcript, server.url);
}

describeWith([PYTHON, MLFLOW_2], 'beside a real mlflow server', () => {
  let theirs;
  beforeAll(async () => {
    theirs = await startMlflowServer(scratchFolder());
  });
  afterAll(() => theirs?.[Symbol.asyncDispose]());

  describe('the same requests get the same answers', () => {
    let ours;
    beforeAll(async () => {
      ours = await serveHere();
      return () => ours[Symbol.asyncDispose]();
    });

    test.each(Object.keys(scripts))('%s', async (name) => {
      const expected = await transcriptOf(scripts[name], theirs);
      const actual = await transcriptOf(scripts[name], ours);
      for (const [index, answer] of expected.entries()) expect.soft(actual[index]).toEqual(answer);
    });
  });

  describe("a user's script sees the same", () => {
    const project = scratchProject(LOANS);
    let ours;
    beforeAll(async () => {
      await project.ask('pipeline/run');
      ours = await serveHere(project.folder);
      return () => ours[Symbol.asyncDispose]();
    });

    test.concurrent.for([
      ['3', {}],
      ['2', { PYTHONPATH: MLFLOW_2_FOLDER }],
    ] as const)('with MLflow %s', async ([major, env], { expect }) => {
      const address = ({ url, token }) => ({ url, token });
      const question = { ours: address(ours), theirs: address(theirs), model: 'amount' };
      const answer = await askPeer('mlflow_client.py', question, env);
      expect(answer.major).toBe(major);
      expect(comparable(answer.ours, ours.url)).toEqual(comparable(answer.theirs, theirs.url));

      // Autologging swallows its errors, so two servers could agree on having logged nothing.
      const { by_hand, auto } = answer.ours;
      expect(by_hand.predictions).toEqual(Array(7).fill(by_hand.expected));
      expect(auto.children).toEqual(['0.1', '10']);
      expect(auto.boosting.points).toMatchObject({ 'training-l2': 4 });

      const models = await project.ask('models/list');
      const [trained] = models.find(({ name }) => name === 'amount').versions;
      expect(answer.built_in).toMatchObject({
        metrics: trained.metrics,
        files: expect.arrayContaining(['model/MLmodel', 'model/model.json']),
        inputs: ['income', 'city'],
        tables: ['silver.loans'],
      });
      expect(models.find(({ name }) => name === `ridge${major}`).versions).toMatchObject([
        { stage: 'None', aliases: ['champion'], metrics: { loss: 0.2, odd: NaN, huge: Infinity } },
        { stage: 'Production', tags: { second: 'yes' } },
      ]);
    });
  });
});
