import type { VNode } from 'preact';
import { DRIFT_STATUSES, type DriftStatus } from '../../src/protocol/drift.ts';
import { driftWord } from '../../src/protocol/views-words.ts';
import { Badge } from '../shared/layout.tsx';

export const TONES = { GREEN: 'good', YELLOW: 'warning', RED: 'bad' } as const;

export function DriftBadge({ status }: { status: DriftStatus }): VNode {
  return <Badge tone={TONES[status]}>{driftWord(status)}</Badge>;
}

/** What a column of statuses sorts by. */
export function severity({ status }: { status: DriftStatus | null }): number | undefined {
  return status ? DRIFT_STATUSES.indexOf(status) : undefined;
}
