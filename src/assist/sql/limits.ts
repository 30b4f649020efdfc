import { MedallionError } from '../../core/errors.ts';
import type { Refusal } from '../../protocol/assist.ts';

export const MOST_ROWS = 1000;
/** Of a whole result. With its columns' names it must still fit in one query. */
export const MOST_RESULT_CHARACTERS = 900_000;
export const DATABASE_LIMITS = { maxBytes: 1e9, settings: { max_temp_directory_size: '8GB' } };
/** DuckDB does not count what a function such as `repeat` allocates, so the process is watched too. */
export const MOST_PROCESS_BYTES = 2 ** 31;

const USUAL_SECONDS = 20;
const MOST_SECONDS = 3600;

export function allowedSeconds(): number {
  const seconds = Number(process.env.MEDALLION_ASK_SECONDS || USUAL_SECONDS);
  if (seconds > 0 && seconds <= MOST_SECONDS) return seconds;
  throw new MedallionError(
    'usage',
    `MEDALLION_ASK_SECONDS must be a number above 0, and up to ${MOST_SECONDS}.`,
  );
}

export function overLimit(how: string): Refusal {
  const message = `The query ${how}. Read fewer rows, or aggregate them sooner.`;
  return { problem: { reason: 'sql', message }, withoutValues: message };
}
