export const FINDING_KINDS = [
  'leakage',
  'group_leakage',
  'seen_rows',
  'duplicate_rows',
  'no_better_than_baseline',
  'too_few_test_rows',
  'uncalibrated',
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** A reason to doubt a version's metrics. */
export interface Finding {
  kind: FindingKind;
  /** A finding that `medallion.yaml` accepts is only a note. */
  severity: 'serious' | 'note';
  columns: string[];
  /** What was seen, with figures, and what to change. */
  message: string;
  /** The reason that `medallion.yaml` gives for accepting it. */
  accepted?: string;
}

/** What a gate calls the number of serious findings. */
export const SERIOUS_FINDINGS = 'serious_findings';

/** The gate that every new model starts with. */
export const FINDINGS_GATE = `${SERIOUS_FINDINGS} == 0`;
