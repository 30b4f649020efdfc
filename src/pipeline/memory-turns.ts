import { memoryLimit } from '../core/memory.ts';
import { freeLeftovers } from '../core/memory-watch.ts';
import { frugally } from '../lakehouse/database-memory.ts';
import { ranOutOfMemory } from '../lakehouse/duckdb-error.ts';

/** With less each, builds side by side would lose more by spilling than they gain. */
const BYTES_PER_BUILD = 2.5e9;

type Work = () => Promise<void>;

interface Turn {
  alone: boolean;
  start: () => void;
  /** Whether other work has run at the same time. */
  overlapped: boolean;
}

/** Lets steps share the memory or have all of it, in the order in which they asked. */
export class MemoryTurns {
  readonly #waiting: Turn[] = [];
  readonly #running = new Set<Turn>();
  #maxAtOnce = Math.max(1, Math.floor(memoryLimit() / BYTES_PER_BUILD));

  /**
   * For work that changes nothing when it fails. If it runs out of memory beside other work, it is
   * tried alone. If it runs out alone, it has a last try on fewer threads. `fail` hears of the final
   * error before any other work starts.
   */
  async shared(work: Work, fail: (error: unknown) => void): Promise<void> {
    const ranOut = (): Promise<boolean> =>
      work().then(
        () => false,
        (error: unknown) => {
          // Where one build has run out, the next would probably lose its first try too.
          if (ranOutOfMemory(error)) this.#maxAtOnce = 1;
          else fail(error);
          return ranOutOfMemory(error);
        },
      );
    const turn = await this.#take(false);
    if (!(await this.#during(turn, ranOut))) return;
    await this.alone(async () => {
      if (!turn.overlapped || (await ranOut())) await frugally(work).catch(fail);
    });
  }

  async alone(work: Work): Promise<void> {
    await this.#during(await this.#take(true), work);
  }

  #take(alone: boolean): Promise<Turn> {
    return new Promise((resolve) => {
      const turn: Turn = { alone, overlapped: false, start: () => resolve(turn) };
      this.#waiting.push(turn);
      this.#advance();
    });
  }

  async #during<T>(turn: Turn, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } finally {
      freeLeftovers();
      this.#running.delete(turn);
      this.#advance();
    }
  }

  #advance(): void {
    for (let next; (next = this.#waiting[0]) && this.#hasRoomFor(next);) {
      this.#waiting.shift();
      this.#running.add(next);
      if (this.#running.size > 1) for (const turn of this.#running) turn.overlapped = true;
      next.start();
    }
  }

  #hasRoomFor(next: Turn): boolean {
    const together = [...this.#running, next];
    if (together.length === 1) return true;
    return together.length <= this.#maxAtOnce && !together.some(({ alone }) => alone);
  }
}
