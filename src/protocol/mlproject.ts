/** MLflow finds the file in any letter case. */
export const MLPROJECT_GLOB = '[Mm][Ll][Pp][Rr][Oo][Jj][Ee][Cc][Tt]';

export interface EntryParameter {
  name: string;
  /** MLflow names `string`, `float`, `path` and `uri`, and lets any other word by. */
  type: string;
  default: string | null;
}

export interface EntryPoint {
  name: string;
  command: string;
  parameters: EntryParameter[];
}

export interface EntryRequest {
  /** The MLproject file. */
  file: string;
  entry_point: string;
  parameters: Record<string, string>;
  /** Variables that lead MLflow's client to this project. */
  environment: Record<string, string>;
  /** An interpreter, whose folder goes first on PATH. */
  python?: string;
}

const RULES = new Map([
  [
    'float',
    { form: /^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|nan)$/i, wanted: 'a number, such as 0.5' },
  ],
  ['int', { form: /^[-+]?\d+$/, wanted: 'a whole number' }],
  ['uri', { form: /^[a-z][a-z\d+.-]*:/i, wanted: 'a URI, such as s3://bucket/file' }],
  ['path', { form: /./, wanted: 'the path of a file or folder' }],
]);

/** What is wrong with a value, if anything is. The editor asks as it is typed. */
export function parameterFault({ name, type }: EntryParameter, value: string): string | undefined {
  const rule = RULES.get(type);
  return rule && !rule.form.test(value) ? `${name} must be ${rule.wanted}.` : undefined;
}
