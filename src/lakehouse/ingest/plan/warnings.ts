/** Collects warnings up to a number that a person would read, and counts the rest. */
export class Warnings {
  count = 0;
  readonly #kept: string[] = [];
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  readonly add = (message: string): void => {
    if (++this.count <= this.#most) this.#kept.push(message);
  };

  list(subject: string): string[] {
    const more = this.count - this.#kept.length;
    return more > 0 ? [...this.#kept, `${subject}: ${more} more warnings like these.`] : this.#kept;
  }
}
