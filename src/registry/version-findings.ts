import type { ModelSpec } from '../project/project.ts';
import type { Finding } from '../protocol/findings.ts';
import type { ModelVersion } from '../protocol/models.ts';
import { withAcceptances } from '../training/findings/acceptance.ts';
import { readFindings } from '../training/findings/stored-findings.ts';
import type { Services } from './services.ts';

/** The artifacts of the run that made a version's files. A client may have named another run. */
function runFolderOf({ registry, tracking }: Services, version: ModelVersion): string | undefined {
  const { run_id, learner } = version;
  if (run_id === null || learner === null) return undefined;
  const isItsModel = registry.modelFolder(version) === registry.modelFolder({ run_id });
  return isItsModel ? tracking.artifactFolder(run_id) : undefined;
}

/** What is stored for a version, as it is shown today. */
export async function knownFindings(
  services: Services,
  spec: ModelSpec | undefined,
  version: ModelVersion,
): Promise<Finding[]> {
  const folder = runFolderOf(services, version);
  const stored = folder === undefined ? undefined : await readFindings(folder);
  return withAcceptances(stored ?? [], spec?.accept);
}
