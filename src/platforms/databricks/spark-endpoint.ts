import { randomUUID } from 'node:crypto';
import { MedallionError } from '../../core/errors.ts';
import type { SparkEndpoint } from '../spark/connect/endpoint.ts';
import type { Profile } from './profile.ts';
import { described, tokenFor } from './sign-in.ts';

/** Spark Connect at the workspace's own host, where a header picks the compute. */
export function databricksSparkEndpoint(profile: Profile): SparkEndpoint {
  const { protocol, hostname, port } = new URL(profile.host);
  const tls = protocol === 'https:';
  return {
    host: hostname,
    port: Number(port || (tls ? 443 : 80)),
    tls,
    headers: computeHeader(profile),
    token: () => tokenFor(profile),
  };
}

function computeHeader(profile: Profile): Record<string, string> {
  if (profile.cluster_id) return { 'x-databricks-cluster-id': profile.cluster_id };
  if (profile.serverless_compute_id) return { 'x-databricks-session-id': randomUUID() };
  throw new MedallionError(
    'connection',
    `${described(profile).name} names no compute for Spark. Add "cluster_id = ID" or ` +
      '"serverless_compute_id = auto" to the profile, or set DATABRICKS_CLUSTER_ID.',
  );
}
