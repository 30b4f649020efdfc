import { status, type ServiceError } from '@grpc/grpc-js';
import { MedallionError, type ErrorReason } from '../../../core/errors.ts';

const MOST_CHARACTERS = 700;

/** What Spark, or the way to it, refused. */
export class SparkError extends MedallionError {
  /** Spark's name for the fault, such as `PATH_NOT_FOUND`. */
  readonly condition: string;
  /** Where in the SQL, with lines from 1 and columns from 0. */
  readonly position: { line: number; column: number } | undefined;
  /** Whether the same call may well get through in a moment. */
  readonly isPassing: boolean;

  constructor(reason: ErrorReason, message: string, details = '', isPassing = false) {
    super(reason, message);
    this.condition = /^\[([A-Z_.\d]+)\]/.exec(details)?.[1] ?? '';
    const [, line, column] = /\bline (\d+),? pos(?:ition)? (\d+)/.exec(details) ?? [];
    this.position = line ? { line: Number(line), column: Number(column) } : undefined;
    this.isPassing = isPassing;
  }
}

const CAUSES: [RegExp, string][] = [
  [/ECONNREFUSED/, 'nothing is listening there. Start Spark Connect, or correct SPARK_REMOTE'],
  [/Name resolution|ENOTFOUND/, 'there is no host of that name. Correct SPARK_REMOTE'],
  [
    /certificate|altnames/i,
    'its certificate is not trusted for that name. Set GRPC_DEFAULT_SSL_ROOTS_FILE_PATH to the ' +
      'PEM file of the authority that signed it',
  ],
  [/SSL|TLS/, 'it does not speak TLS. Remove use_ssl from SPARK_REMOTE, or correct the port'],
  [/Deadline exceeded/, 'it did not answer in time. Check SPARK_REMOTE and the network'],
  [
    /connection (established|dropped)|ECONNRESET|EPIPE|RST_STREAM|Call cancelled|Protocol error|^$/i,
    'the connection was closed. Check that Spark Connect is running there, and whether ' +
      'SPARK_REMOTE needs use_ssl=true',
  ],
];

/** A message without the query plan, the stack and the echo of the SQL that follow it. */
function gist(details: string): string {
  const cause = /Lost task .*?\): (?:[\w.$]+: )?(.*)/s.exec(details)?.[1] ?? details;
  const [said = ''] = cause.split(/\s*SQLSTATE: |\n\s+at |\n+== SQL|;\n/);
  return said.replaceAll(/\s+/g, ' ').trim().slice(0, MOST_CHARACTERS);
}

/** `secrets` are struck from whatever the other side says, since a gateway may echo them. */
export function explainFailure(error: ServiceError, name: string, secrets: string[]): SparkError {
  const details = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), error.details);
  const unreachable = (cause: string, isPassing = false): SparkError =>
    new SparkError('connection', `${name} cannot be reached: ${cause}.`, details, isPassing);

  if (error.code === status.UNAUTHENTICATED || error.code === status.PERMISSION_DENIED) {
    const fix = secrets.length > 0 ? 'Check the token' : 'Add ;token=TOKEN to SPARK_REMOTE';
    return new SparkError('connection', `${name} refused access (${gist(details)}). ${fix}.`);
  }
  if (error.code === status.UNIMPLEMENTED) {
    return unreachable('what answers there is not Spark Connect. Correct the port');
  }
  const isCutOff =
    [status.UNAVAILABLE, status.DEADLINE_EXCEEDED, status.CANCELLED].includes(error.code) ||
    /^Received RST_STREAM|^\[INVALID_CURSOR\.DISCONNECTED/.test(details);
  if (isCutOff) {
    return unreachable(CAUSES.find(([sign]) => sign.test(details))?.[1] ?? gist(details), true);
  }
  if (/^\[INVALID_(HANDLE|CURSOR)/.test(details)) {
    return unreachable('it has lost this session, as after a restart. Try again');
  }
  const isConflict = /^\[DELTA_(CONCURRENT|METADATA_CHANGED|PROTOCOL_CHANGED)/.test(details);
  return new SparkError(isConflict ? 'conflict' : 'sql', `Spark: ${gist(details)}`, details);
}
