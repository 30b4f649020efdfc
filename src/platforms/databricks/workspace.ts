import { bearerHeader } from '../../tracking/remote/client.ts';
import type { Endpoint } from '../../tracking/remote/rest-client.ts';
import type { Profile } from './profile.ts';
import { described, tokenFor } from './sign-in.ts';

/** Routes that are not MLflow's are written in full. */
export function workspaceEndpoint(profile: Profile): Endpoint {
  const { host, workspace_id } = profile;
  return {
    ...described(profile),
    url: host,
    routes: '/api/2.0/mlflow/',
    headers: async () => ({
      ...bearerHeader(await tokenFor(profile)),
      ...(workspace_id && { 'X-Databricks-Workspace-Id': workspace_id }),
      'User-Agent': 'medallion',
    }),
  };
}
