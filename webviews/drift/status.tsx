import type { VNode } from 'preact';
import type { DriftStatus } from '../../src/protocol/drift.ts';
import { Badge } from '../shared/layout.tsx';

export const TONES = { GREEN: 'good', YELLOW: 'warning', RED: 'bad' } as const;

export function DriftBadge({ status }: { status: DriftStatus }): VNode {
  return <Badge tone={TONES[status]}>{status}</Badge>;
}

/** The index is judged against 0.1 and up, so further digits would be noise. */
export function formatPsi(psi: number): string {
  return psi.toFixed(3);
}
