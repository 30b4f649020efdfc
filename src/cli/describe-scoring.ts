import type { Scoring } from '../protocol/models.ts';
import { counted } from '../protocol/views-format.ts';

export function describeScoring({ rows, model_version, table: into, version }: Scoring): string {
  return `Model version ${model_version} scored ${counted(rows, 'row')} into ${into}, now at version ${version}.`;
}
