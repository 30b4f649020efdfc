import { MedallionError } from '../../core/errors.ts';
import type { MlflowExperiment, MlflowRun } from '../../tracking/entities.ts';
import { completeRun, type SentRun } from '../../tracking/remote/answers.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { ignoring } from '../../tracking/remote/failures.ts';
import { fetchRun, tagIs } from '../../tracking/remote/reading.ts';
import { ORIGIN_TAG } from './pushing.ts';

/** Finds or makes the server's side of an experiment or a run. */

export type RunIdentity = Pick<MlflowRun['info'], 'run_id' | 'run_name' | 'user_id' | 'start_time'>;

const ABSENT = 'RESOURCE_DOES_NOT_EXIST';

export async function serverExperiment(client: MlflowClient, own: string): Promise<string> {
  const name = await client.experimentName(own);
  async function find(): Promise<MlflowExperiment | undefined> {
    const answer = await client
      .call<{ experiment: MlflowExperiment }>('GET experiments/get-by-name', {
        experiment_name: name,
      })
      .catch(ignoring(ABSENT));
    return answer?.experiment;
  }
  const experiment =
    (await find()) ?? (await client.create('POST experiments/create', { name }, find));
  if (experiment.lifecycle_stage !== 'deleted') return experiment.experiment_id;
  throw new MedallionError(
    'conflict',
    `The experiment "${name}" is deleted on ${client.url}. Restore it there, or push to another ` +
      'with --experiment.',
  );
}

/** In the editor's terminals, MLFLOW_TRACKING_URI names the project itself. */
export async function refuseOwnServer(client: MlflowClient, runId: string): Promise<void> {
  if (!(await fetchRun(client, runId).catch(ignoring(ABSENT)))) return;
  throw new MedallionError(
    'usage',
    `${client.url} already has run ${runId} itself: it is this project's own server, or the ` +
      'one that the run was imported from. Push to another.',
  );
}

/** Should two pushes have raced, later ones all settle on the same copy. */
export async function findCopy(
  client: MlflowClient,
  experimentId: string,
  runId: string,
): Promise<SentRun | undefined> {
  const search = { experiment_ids: [experimentId], filter: tagIs(ORIGIN_TAG, runId) };
  const copies = await client.all<SentRun>('POST runs/search', search, 'runs');
  const [first] = copies.map(({ info }) => info.run_id).sort();
  // A search leaves out a run's outputs.
  return first === undefined ? undefined : fetchRun(client, first);
}

export async function serverRun(
  client: MlflowClient,
  experiment_id: string,
  { run_id, run_name, user_id, start_time }: RunIdentity,
): Promise<{ copy: MlflowRun; isNew: boolean }> {
  async function find(): Promise<{ run: SentRun } | undefined> {
    const run = await findCopy(client, experiment_id, run_id);
    return run && { run };
  }
  const known = await find();
  const tags = [{ key: ORIGIN_TAG, value: run_id }];
  const fields = { experiment_id, run_name, user_id, start_time, tags };
  const { run } = known ?? (await client.create('POST runs/create', fields, find));
  return { copy: completeRun(run), isNew: !known };
}
