/** What MLflow's client reads to find a server and to be let in. */
export type TrackingEnvironment = Record<'MLFLOW_TRACKING_URI' | 'MLFLOW_TRACKING_TOKEN', string>;

/** Windows ignores the case of names. A user name and password would be sent in place of our token. */
const OWN_TRACKING = /^MLFLOW_TRACKING_(URI|TOKEN|USERNAME|PASSWORD)$/i;

/** Whether the user has said where to track. A null, which unsets a variable, says so too. */
export function setsOwnTracking(...environments: (object | undefined)[]): boolean {
  return environments.some((variables) =>
    Object.entries(variables ?? {}).some(
      ([name, value]) => OWN_TRACKING.test(name) && value !== '',
    ),
  );
}

/** Python that does for a notebook what the variables do for a terminal. */
export function notebookLines(environment: TrackingEnvironment): string {
  return [
    'import os',
    'import mlflow',
    '',
    `os.environ["MLFLOW_TRACKING_TOKEN"] = ${JSON.stringify(environment.MLFLOW_TRACKING_TOKEN)}`,
    `mlflow.set_tracking_uri(${JSON.stringify(environment.MLFLOW_TRACKING_URI)})`,
    '',
  ].join('\n');
}
