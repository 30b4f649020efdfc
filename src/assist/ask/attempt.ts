import type { Answer, Refusal } from '../../protocol/assist.ts';
import type { Result } from '../../protocol/requests.ts';
import { sharesValues } from './consent.ts';

const AGAIN = 'Reply with one corrected SELECT statement in a fenced sql block.';
const MOST_QUOTED_CHARACTERS = 1500;

/** A fence may be longer than three, stand on the query's own line, or never close. */
const BLOCK =
  /(`{3,})(?:[ \t]*(?:(\w*sql|duckdb)\b|(?!select|with|from)(\w+)(?=\r?\n)))?([^]*?)(?:\1|$)/gi;

/** The last SQL block, since a model that corrects itself does so further down. */
export function sqlIn(reply: string): string | undefined {
  const said = reply.split('</think>').at(-1) ?? '';
  const blocks = [...said.matchAll(BLOCK)].filter(([, , , other, body]) => !other && body?.trim());
  const block = blocks.findLast(([, , language]) => language) ?? blocks[0];
  if (block) return block[4]?.trim();
  return /^\s*(SELECT|WITH|FROM)\s/.test(said) ? said.trim() : undefined;
}

export async function attempt(
  reply: string,
  query: (sql: string) => Promise<Answer | Refusal>,
): Promise<Result<'ask/attempt'>> {
  const cut = (text: string): string => text.slice(0, MOST_QUOTED_CHARACTERS);
  const sql = sqlIn(reply);
  if (sql === undefined) {
    return {
      failure: `Its last reply held no SQL: ${cut(reply.trim()) || '(nothing)'}`,
      feedback: `Your reply held no SQL. ${AGAIN}`,
    };
  }
  const outcome = await query(sql);
  if (!('problem' in outcome)) return { answer: outcome };
  const { problem, withoutValues } = outcome;
  return {
    failure: `${cut(sql)}\n\n${cut(problem.message)}`,
    feedback: `That query failed. ${cut(sharesValues() ? problem.message : withoutValues)}\n${AGAIN}`,
  };
}
