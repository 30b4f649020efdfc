import { InvalidArgumentError } from 'commander';
import type { OpenProject } from '../engine/open-project.ts';
import type { Method, Params, Result } from '../protocol/requests.ts';
import type { Terminal } from './terminal.ts';

/** What a command works with. */
export interface Context {
  terminal: Terminal;
  /** The folder named with `-C`, or else the current one. */
  folder: () => string;
  /** The values given with `--param`. */
  overrides: () => Record<string, string>;
  open: () => Promise<OpenProject>;
  /** Asks the engine, in this process. `folder` names another folder than the project's. */
  ask: <M extends Method>(method: M, params: Params<M>, folder?: string) => Promise<Result<M>>;
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

/** Gathers an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
