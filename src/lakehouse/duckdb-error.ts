import os from 'node:os';
import { diskFaultIn } from '../core/disk-faults.ts';
import { MedallionError, messageOf } from '../core/errors.ts';
import { overLimit } from '../core/memory.ts';

/** What DuckDB reports under `errors_as_json`. */
interface Report {
  exception_type: string;
  exception_message: string;
  position?: string;
}

/** A failure inside DuckDB, with its parts kept apart so that nobody has to match on text. */
export class DuckDbError extends Error {
  override readonly name = 'DuckDbError';
  /** Such as `Binder`, `Conversion` or `IO`. */
  readonly kind: string;
  readonly detail: string;
  readonly statement: string;
  /** Where the fault is in `statement`, as a string index. */
  readonly offset: number | undefined;

  constructor(kind: string, detail: string, statement: string, position: string | undefined) {
    super(`${kind} Error: ${detail}`);
    this.kind = kind;
    this.detail = detail;
    this.statement = statement;
    // DuckDB's parser counts characters, and everything after it counts bytes.
    const offsets = kind === 'Parser' ? offsetsByCharacter : offsetsByByte;
    this.offset = position === undefined ? undefined : offsets(statement)[Number(position)];
  }
}

/** The string index of each position in the text's UTF-8 bytes, and of its end. */
export function offsetsByByte(text: string): number[] {
  return offsetsBy(text, (character) => Buffer.byteLength(character));
}

function offsetsByCharacter(text: string): number[] {
  return offsetsBy(text, () => 1);
}

function offsetsBy(text: string, sizeOf: (character: string) => number): number[] {
  const offsets: number[] = [];
  let offset = 0;
  for (const character of text) {
    for (let unit = sizeOf(character); unit > 0; unit--) offsets.push(offset);
    offset += character.length;
  }
  return [...offsets, offset];
}

/** It is no `DuckDbError`, so that nobody takes it for a fault in a file or a query. */
class OutOfMemoryError extends MedallionError {}

export function outOfMemory(cause?: unknown): MedallionError {
  const advice = 'work on fewer rows or columns at a time';
  const message = `The work does not fit in memory even after spilling to disk, ${overLimit(advice)}`;
  return new OutOfMemoryError('system', message, { cause });
}

/** Whether a query ran out of memory, however its error has been wrapped since. */
export function ranOutOfMemory(error: unknown): boolean {
  return (
    error instanceof OutOfMemoryError || (error instanceof Error && ranOutOfMemory(error.cause))
  );
}

/** Anything that is not one of DuckDB's reports is given back as it is. */
export function toDuckDbError(error: unknown, statement: string): unknown {
  const message = messageOf(error);
  const start = message.indexOf('{"exception_type"');
  if (start < 0) return error;
  try {
    const report = JSON.parse(message.slice(start)) as Report;
    const { exception_type: kind, exception_message: detail, position } = report;
    const ofDisk = kind === 'IO' && diskFaultIn(detail);
    if (ofDisk) return new MedallionError('system', ofDisk, { cause: error });
    if (kind === 'Out of Memory')
      return isSpillFull(detail) ? spillFull(error) : outOfMemory(error);
    return new DuckDbError(kind, detail, statement, position);
  } catch {
    return error;
  }
}

/** DuckDB calls this a lack of memory too. */
const isSpillFull = (detail: string): boolean => detail.includes('max_temp_directory_size');

function spillFull(cause: unknown): MedallionError {
  return new MedallionError(
    'system',
    `A query that did not fit in memory has used up its room in ${os.tmpdir()}. Free some space ` +
      'there, or raise MEDALLION_MEMORY.',
    { cause },
  );
}
