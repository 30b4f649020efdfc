import { MedallionError } from '../../core/errors.ts';
import type { Promotion, Validation } from '../../protocol/models.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { check } from '../gates.ts';
import { remoteModels, type SentVersion } from './remote-models.ts';

const REASON_TAG = 'medallion.promotion_reason';

interface Candidate {
  model: string;
  version?: number;
}

/** A server has no tables to measure on, so this compares what the runs logged. */
export async function validateOnServer(
  client: MlflowClient,
  { model, version: wanted }: Candidate,
): Promise<Validation> {
  const { versions = [] } = (await remoteModels(client)).find(({ name }) => name === model) ?? {};
  const candidate = versions.findLast(({ version, stage }) =>
    wanted === undefined ? stage !== 'Archived' : version === wanted,
  );
  if (!candidate) {
    const which = wanted === undefined ? 'no version' : `no version ${wanted}`;
    throw new MedallionError('not-found', `${model} has ${which} to promote on ${client.url}.`);
  }
  const { version, metrics } = candidate;
  const { model_version } = await client.call<{ model_version: SentVersion }>(
    'GET model-versions/get',
    { name: model, version },
  );
  const { status = 'READY' } = model_version;
  const rival = versions.findLast((it) => it.stage === 'Production' && it !== candidate);
  const checks = [
    check('registered in full', status === 'READY' ? 'PASS' : 'FAIL', `Its status is ${status}.`),
    check('gates', 'NOT_APPLICABLE', `No gate is judged here for a version on ${client.url}.`),
  ];
  return {
    model,
    version,
    passed: checks.every(({ passed }) => passed),
    checks,
    findings: [],
    metrics,
    production: rival ? { version: rival.version, metrics: rival.metrics } : null,
    as_logged: true,
  };
}

export async function promoteOnServer(
  client: MlflowClient,
  { force, reason, ...candidate }: Candidate & { force?: boolean; reason?: string },
): Promise<Promotion> {
  const validation = await validateOnServer(client, candidate);
  if (!validation.passed && !force) return { ...validation, promoted: false, archived: null };

  const key = { name: validation.model, version: String(validation.version) };
  await client.call('POST model-versions/transition-stage', {
    ...key,
    stage: 'Production',
    archive_existing_versions: true,
  });
  if (reason) {
    await client.call('POST model-versions/set-tag', { ...key, key: REASON_TAG, value: reason });
  }
  return { ...validation, promoted: true, archived: validation.production?.version ?? null };
}
