import type { Scoring } from '../protocol/models.ts';
import { counted } from '../protocol/views-format.ts';

export function describeScoring(scoring: Scoring): string {
  const { rows, unchanged, model_version, table, version, kept, replaced, removed, replaced_into } =
    scoring;
  return [
    `Model version ${model_version} scored ${counted(rows - unchanged - kept, 'row')} into ${table}, now at version ${version}.`,
    unchanged > 0 && `It left the scores of ${counted(unchanged, 'unchanged row')} as they were.`,
    kept > 0 &&
      `It kept the final scores of ${counted(kept, 'row')}, which only --rescore replaces.`,
    replaced > 0 && `It replaced ${counted(replaced, 'score')} of other versions.`,
    removed > 0 && `It removed ${counted(removed, 'score')} that no new one stands for.`,
    replaced_into !== null && `The old scores are in ${replaced_into}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
