/** Collects warnings up to a number that a person would read, and counts the rest. */
export class Warnings {
  count = 0;
  readonly #kept: string[] = [];
  readonly #most: number;

  constructor(most: number, messages: string[] = []) {
    this.#most = most;
    for (const message of messages) this.add(message);
  }

  readonly add = (message: string): void => {
    if (++this.count <= this.#most) this.#kept.push(message);
  };

  /** `subject` ends the sentence "… more warnings about". */
  list(subject: string): string[] {
    const more = this.count - this.#kept.length;
    return more > 0
      ? [...this.#kept, `There are ${more} more warnings about ${subject}.`]
      : this.#kept;
  }
}
