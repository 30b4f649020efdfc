import { setTimeout as sleep } from 'node:timers/promises';
import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import { BROWSING, RestClient, type Endpoint } from '../../tracking/remote/rest-client.ts';

export const STATEMENTS = '/api/2.0/sql/statements';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;

export interface ResultColumn {
  name: string;
  type_name?: string;
  type_text?: string;
  type_precision?: number;
  type_scale?: number;
}

export interface Chunk {
  chunk_index?: number;
  next_chunk_index?: number;
  data_array?: (string | null)[][];
  external_links?: (Chunk & { external_link: string; http_headers?: Record<string, string> })[];
}

export interface Statement {
  statement_id: string;
  status: { state: string; error?: { message?: string } };
  manifest?: {
    format?: string;
    schema?: { columns?: ResultColumn[] };
    total_row_count?: number;
    truncated?: boolean;
  };
  result?: Chunk;
}

export interface StatementRequest {
  statement: string;
  warehouse_id: string;
  row_limit?: number;
  disposition: 'INLINE' | 'EXTERNAL_LINKS';
  format: 'JSON_ARRAY' | 'ARROW_STREAM';
}

/** Waits until it has succeeded. A statement that is given up on is cancelled, since it costs money. */
export async function runStatement(
  endpoint: Endpoint,
  request: StatementRequest,
  { signal, progress }: Task,
): Promise<Statement> {
  signal.throwIfAborted();
  // Only its id can cancel a statement, so the request that gives the id is never aborted.
  const steady = new RestClient(endpoint, BROWSING);
  const client = new RestClient(endpoint, BROWSING, signal);
  let now = await steady.call<Statement>(`POST ${STATEMENTS}`, { ...request, wait_timeout: '0s' });
  const route = `${STATEMENTS}/${encodeURIComponent(now.statement_id)}`;
  try {
    for (
      let pause = FIRST_PAUSE_MS;
      ['PENDING', 'RUNNING'].includes(now.status.state);
      pause *= 1.5
    ) {
      const isWaiting = now.status.state === 'PENDING';
      progress({ message: isWaiting ? 'Waiting for the SQL warehouse' : 'Running the query' });
      await sleep(Math.min(pause, LONGEST_PAUSE_MS), undefined, { signal });
      now = await client.call<Statement>(`GET ${route}`);
    }
  } catch (error) {
    await steady.call(`POST ${route}/cancel`).catch(() => undefined);
    throw error;
  }
  const { state, error } = now.status;
  if (state === 'SUCCEEDED') return now;
  throw state === 'FAILED'
    ? new MedallionError('sql', `${client.name}: ${error?.message?.trim() ?? 'the query failed.'}`)
    : new MedallionError('connection', `${client.name} ended the query as ${state}. Run it again.`);
}
