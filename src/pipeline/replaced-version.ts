import type { DriftReport } from '../protocol/drift.ts';

/** A report's advice, which no longer applies once another version is in `production`. */
export function adviceNow(
  { version, advice }: DriftReport,
  production: number | undefined,
): string {
  if (production === undefined || production === version) return advice;
  return `This is the verdict on version ${version}, which version ${production} has since replaced in Production.`;
}
