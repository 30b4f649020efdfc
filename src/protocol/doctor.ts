export interface Finding {
  name: string;
  /** `skipped` is for what this project or machine does not use. */
  status: 'ok' | 'failed' | 'skipped';
  /** What was found or, for a failure, the cause and the fix. */
  detail: string;
}

export interface Diagnosis {
  passed: boolean;
  checks: Finding[];
}

export interface DoctorJobs {
  /** Changes nothing. The folder need not hold a project. */
  'doctor/examine': (params: Record<string, never>) => Diagnosis;
}

const MARKS = { ok: 'ok  ', failed: 'FAIL', skipped: '-   ' };

/** As the command line and the editor both show it, fit for a bug report. */
export function diagnosisText({ checks }: Diagnosis): string {
  const width = Math.max(...checks.map(({ name }) => name.length));
  return checks
    .map(({ name, status, detail }) => `${MARKS[status]}  ${name.padEnd(width)}  ${detail}`)
    .join('\n');
}
