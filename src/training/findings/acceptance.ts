import type { ModelSettings } from '../../project/model-schema.ts';
import type { Finding } from '../../protocol/findings.ts';

type Acceptance = NonNullable<ModelSettings['accept']>[number];

/** It must name every column, so that a new leak cannot hide behind an old acceptance. */
function covers({ finding, columns = [] }: Acceptance, found: Finding): boolean {
  const accepted = new Set(columns.map((name) => name.toLowerCase()));
  return finding === found.kind && found.columns.every((name) => accepted.has(name.toLowerCase()));
}

/** Findings as they are shown: an accepted one is a note, and the serious ones come first. */
export function withAcceptances(findings: Finding[], accept: Acceptance[] = []): Finding[] {
  const judged = findings.map((found): Finding => {
    const acceptance = accept.find((each) => covers(each, found));
    return acceptance ? { ...found, severity: 'note', accepted: acceptance.reason } : found;
  });
  const { serious = [], note = [] } = Object.groupBy(judged, ({ severity }) => severity);
  return [...serious, ...note];
}
