import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../core/errors.ts';
import type { WrittenFiles } from '../delta/data-files.ts';
import { DuckDbError } from '../duckdb-error.ts';
import { withShortReadAhead } from '../read-ahead.ts';
import type { Plan } from './plan/plan.ts';
import type { PlannedGrid } from './plan/readings.ts';
import type { GridPart, Surveyor } from './plan/surveyor.ts';
import { inPlaceRead, type InPlaceRead } from './rows/in-place.ts';
import { rewrittenRelation } from './rows/rewrite.ts';
import { parquetRelation } from './rows/typed-rows.ts';

export interface Staging<Planned extends Plan = Plan> {
  /** Makes a plan from what the surveyor knows by now. */
  plan: () => Promise<Planned>;
  write: (relation: string) => Promise<WrittenFiles>;
  /** Drops what the last `count` writes wrote. */
  discard: (count: number) => Promise<void>;
}

/** The kinds of error by which DuckDB objects to a file's content. */
const CONTENT_ERRORS = ['Conversion', 'Invalid Input', 'Not implemented', 'Out of Range'];

/** Writes the rows of every file, and gives the plan that held to the end. */
export async function stageRows<Planned extends Plan>(
  surveyor: Surveyor,
  staging: Staging<Planned>,
): Promise<Planned> {
  let plan = await staging.plan();
  for (let done = 0; ;) {
    refuseOpenQuestions(plan);
    if (done === plan.parts.length) return plan;
    const outcome = await stageNext(surveyor, plan, done, staging);
    if (typeof outcome === 'number') {
      done += outcome;
      continue;
    }
    await surveyor.lookHarder(outcome);
    const before = plan;
    plan = await staging.plan();
    if (
      !isDeepStrictEqual([plan.columns, plan.parts.length], [before.columns, before.parts.length])
    ) {
      await staging.discard(Infinity);
      done = 0;
    }
  }
}

export function refuseOpenQuestions({ questions: [question] }: Plan): void {
  if (question) throw new MedallionError('data', question.message);
}

/** Our own refusals inside SQL name their cause. Anything else is DuckDB's word on the data. */
export function explainRefusal(error: unknown, subject: string): unknown {
  if (!(error instanceof DuckDbError)) return error;
  const ours = error.detail.includes('the option "types"');
  const reason = ours || CONTENT_ERRORS.includes(error.kind) ? 'data' : 'system';
  const message = ours ? error.detail : `${subject} could not be loaded: ${error.detail}`;
  return new MedallionError(reason, message, { cause: error });
}

/** Gives the number of parts written, or the part that raised a doubt. */
async function stageNext(
  surveyor: Surveyor,
  { parts, columns }: Plan,
  done: number,
  staging: Staging,
): Promise<number | GridPart> {
  const { notation, task } = surveyor;
  // Neighbours that need rewriting are written together, so many small files make one data file.
  const rewritten: PlannedGrid[] = [];
  for (const next of parts.slice(done)) {
    const inPlace = next.kind === 'grid' ? inPlaceRead(next, columns, notation) : undefined;
    if (next.kind === 'grid' && inPlace === undefined) {
      if (!next.part.complete) return next.part;
      rewritten.push(next);
      continue;
    }
    if (rewritten.length > 0) break;
    const { name } = (next.kind === 'grid' ? next.part : next).file;
    task.progress({ message: `Loading ${name}`, fraction: done / parts.length });
    if (next.kind === 'parquet') {
      const relation = parquetRelation(next, columns, notation);
      await withShortReadAhead(surveyor.session, () => staging.write(relation));
    } else if (inPlace && !(await writeInPlace(inPlace, staging))) return next.part;
    return 1;
  }
  await staging.write(await rewrittenRelation(rewritten, columns, surveyor));
  return rewritten.length;
}

/** False, with nothing written, if DuckDB met anything that the survey did not lead it to expect. */
async function writeInPlace(
  { relation, confirms }: InPlaceRead,
  staging: Staging,
): Promise<boolean> {
  try {
    if (confirms(await staging.write(relation))) return true;
    await staging.discard(1);
    return false;
  } catch (error) {
    if (error instanceof DuckDbError && CONTENT_ERRORS.includes(error.kind)) return false;
    throw error;
  }
}
