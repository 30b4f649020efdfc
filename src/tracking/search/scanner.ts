import { invalid } from '../refusals.ts';

/** Reads a text from left to right with sticky patterns, skipping spaces. */
export class Scanner {
  readonly #text: string;
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  accept(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.#text.charAt(this.#position))) this.#position++;
    pattern.lastIndex = this.#position;
    const match = pattern.exec(this.#text);
    if (match) this.#position = pattern.lastIndex;
    return match;
  }

  expect(pattern: RegExp, what: string): RegExpExecArray {
    const match = this.accept(pattern);
    if (match) return match;
    const rest = this.#text.slice(this.#position, this.#position + 200);
    throw invalid(
      `Expected ${what} ${rest ? `at "${rest}"` : `after "${this.#text.slice(-200)}"`}. ` +
        `A filter reads like: metrics.rmse < 2 AND params.max_depth = '8'`,
    );
  }
}
