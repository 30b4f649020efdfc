import path from 'node:path';
import type { ErrorReason, Problem } from '../core/errors.ts';
import type { Progress, Task } from '../core/task.ts';
import { printable } from './text.ts';

export const EXIT = { done: 0, failed: 1, wrongUsage: 2, refused: 3 } as const;

const EXIT_BY_REASON: Partial<Record<ErrorReason, number>> = {
  usage: EXIT.wrongUsage,
  project: EXIT.wrongUsage,
  gate: EXIT.refused,
  expectation: EXIT.refused,
};

const CLEAR_LINE = '\r\x1b[K';
/** A log file gets a line of progress this often at most, so that it stays short. */
const LOGGED_PROGRESS_MS = 1000;

/** Results go to standard output, and everything else to standard error. */
export class Terminal implements Task {
  readonly signal: AbortSignal;
  json = false;
  #showsProgress = false;
  #progressLoggedAt = performance.now();

  constructor(signal: AbortSignal) {
    this.signal = signal;
  }

  readonly progress = ({ message, fraction, lasting }: Progress): void => {
    const share = fraction === undefined ? '' : ` ${Math.round(100 * fraction)}%`;
    const line = printable(message + share);
    if (lasting) {
      this.#say(message);
    } else if (process.stderr.isTTY) {
      process.stderr.write(CLEAR_LINE + line.slice(0, Math.max(20, process.stderr.columns - 1)));
      this.#showsProgress = true;
    } else if (performance.now() - this.#progressLoggedAt >= LOGGED_PROGRESS_MS) {
      this.#progressLoggedAt = performance.now();
      process.stderr.write(`${line}\n`);
    }
  };

  readonly warn = (message: string): void => this.#say(`warning: ${message}`);

  /** Prints a result as JSON or, without `--json`, as `describe` words it. */
  show<Result>(result: Result, describe: (result: Result) => string): void {
    this.write(`${this.json ? toJson(result) : printable(describe(result))}\n`);
  }

  write(text: string): void {
    this.#clearProgress();
    process.stdout.write(text);
  }

  fail(problem: Problem): void {
    const { location } = problem;
    const place = location
      ? `${shortest(location.file)}:${location.line}:${location.column}: `
      : '';
    this.#say(`${place}error: ${problem.message}`);
    if (this.json) this.write(`${toJson({ error: problem })}\n`);
    process.exitCode = EXIT_BY_REASON[problem.reason] ?? EXIT.failed;
  }

  #say(line: string): void {
    this.#clearProgress();
    process.stderr.write(`${printable(line)}\n`);
  }

  #clearProgress(): void {
    if (this.#showsProgress) process.stderr.write(CLEAR_LINE);
    this.#showsProgress = false;
  }
}

/** JSON has no NaN or infinities, and would write them as null. */
function toJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'number' && !Number.isFinite(item) ? String(item) : item,
  );
}

function shortest(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.length < file.length ? relative : file;
}
