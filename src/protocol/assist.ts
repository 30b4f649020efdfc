import type { Problem } from '../core/errors.ts';
import type { ChartSettings, Drawing } from './charts.ts';
import type { ProjectEdit } from './project.ts';
import type { JsonValue } from './queries.ts';
import type { Column, ListedTable } from './tables.ts';

export interface ChatMessage {
  role: 'system' | 'user' | 'assistant';
  content: string;
}

type Rows = Record<string, JsonValue>[];

/** What a model's or an agent's query gave, within the limits. */
export interface Answer {
  sql: string;
  columns: Column[];
  rows: Rows;
  /** The query has more rows than these. */
  truncated: boolean;
  /** A query of constants that gives the same rows, so that a grid never runs `sql` again. */
  replay: string;
  chart: ChartSettings;
  drawing: Drawing | null;
}

export interface Refusal {
  problem: Problem;
  /** What went wrong, in words that hold no value from any table. */
  withoutValues: string;
}

/** An earlier question of the conversation. Its rows reach the model only if values are shared. */
export interface Turn {
  question: string;
  sql: string;
  rows: Rows;
}

export interface Question {
  question: string;
  earlier: Turn[];
}

export interface AskSetup {
  /** The built tables in scope. */
  tables: string[];
  examples: string[];
  /** What to call the user's endpoint, or null if there is none. */
  endpoint: string | null;
  sharesValues: boolean;
}

export type Destination =
  { table: string } | { dashboard: string; title: string; chart: ChartSettings };

/** What a notebook or a snippet loads. */
export type Loaded =
  { table: string; version?: number } | { run_id: string } | { model: string; version?: number };

export type CodeLanguage = 'python' | 'sql';

export interface AssistQueries {
  'ask/setup': (params: Record<string, never>) => AskSetup;
  'ask/prompt': (params: Question) => ChatMessage[];
  /** The reply of the user's endpoint. */
  'ask/complete': (params: { messages: ChatMessage[] }) => string;
  /** Runs the SQL in a model's reply. Of a failure, only `feedback` may go back to the model. */
  'ask/attempt': (params: {
    reply: string;
  }) => { answer: Answer } | { failure: string; feedback: string };
  /** `text` is the project file as the editor has it. */
  'ask/save': (params: { text: string; sql: string; to: Destination }) => ProjectEdit;
  'assist/tables': (params: Record<string, never>) => ListedTable[];
  'assist/query': (params: { sql: string }) => Answer | Refusal;
  'assist/snippet': (params: { of: Loaded; language: CodeLanguage }) => string;
  /** Writes a new file under `notebooks/`. */
  'assist/notebook': (params: Loaded) => { file: string };
}

export interface AssistJobs {
  /** The process behind `assist/query`, which times it. Nothing else may ask for this. */
  'assist/execute': (params: { sql: string }) => Answer | Refusal;
}
