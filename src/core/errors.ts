import { diskFault } from './disk-faults.ts';

/** Why something failed. Callers branch on this, never on a message's text. */
export type ErrorReason =
  /** The command was called wrongly. */
  | 'usage'
  /** `medallion.yaml`, or something it names, is wrong. */
  | 'project'
  | 'not-found'
  | 'sql'
  /** A file or table holds something that cannot be read or learned from. */
  | 'data'
  /** A format version or feature that this release lacks. */
  | 'unsupported'
  /** Another writer got there first. */
  | 'conflict'
  /** The disk or the operating system refused. */
  | 'system'
  /** Another system could not be reached, or did not accept who we are. */
  | 'connection'
  | 'gate'
  | 'expectation'
  | 'cancelled'
  /** A fault in Medallion itself. */
  | 'internal';

/** A place in one of the user's files. The path is absolute; lines and columns start at 1. */
export interface SourceLocation {
  file: string;
  line: number;
  column: number;
}

/** An error as it crosses a process boundary. */
export interface Problem {
  reason: ErrorReason;
  message: string;
  location?: SourceLocation;
  /** The host that the user must approve before this can work. */
  unapproved_host?: string;
}

/** A failure the user can act on. Its message names the cause and then the fix. */
export class MedallionError extends Error {
  override readonly name = 'MedallionError';
  readonly reason: ErrorReason;
  readonly location: SourceLocation | undefined;
  readonly unapproved_host: string | undefined;

  constructor(
    reason: ErrorReason,
    message: string,
    details: { location?: SourceLocation; cause?: unknown; unapproved_host?: string } = {},
  ) {
    super(message, { cause: details.cause });
    this.reason = reason;
    this.location = details.location;
    this.unapproved_host = (
      details.cause instanceof MedallionError ? details.cause : details
    ).unapproved_host;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a system or SQLite error. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string'
    ? error.code
    : undefined;
}

export function toProblem(error: unknown): Problem {
  if (error instanceof MedallionError) {
    const { reason, message, location, unapproved_host } = error;
    return { reason, message, location, unapproved_host };
  }
  if (error instanceof Error && error.name === 'AbortError') {
    return { reason: 'cancelled', message: 'Cancelled.' };
  }
  const ofDisk = diskFault(error);
  if (ofDisk) return { reason: 'system', message: ofDisk };
  const refusedBySystem = error instanceof Error && 'syscall' in error;
  return { reason: refusedBySystem ? 'system' : 'internal', message: messageOf(error) };
}

export function fromProblem({ reason, message, ...details }: Problem): MedallionError {
  return new MedallionError(reason, message, details);
}

/** Runs `work`, and points any failure that has no place of its own at `location`. */
export async function locatedAt<T>(location: SourceLocation, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MedallionError) || error.location || error.reason === 'cancelled') {
      throw error;
    }
    throw new MedallionError(error.reason, error.message, { location, cause: error });
  }
}
