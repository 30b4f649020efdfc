import os from 'node:os';
import pLimit from 'p-limit';
import type { Graph, Step } from './graph.ts';
import { MemoryTurns } from './memory-turns.ts';

/** Each query already uses every core, so more at once would only cost memory. */
const MOST_TABLES_AT_ONCE = 4;

/**
 * Performs each step of a plan once its needs are done: independent tables side by side as far as
 * memory allows, and the steps of models alone. After a failure nothing new starts, and what has
 * started ends. A table that runs out of memory is performed again.
 */
export async function performInOrder(
  graph: Graph,
  plan: Step[],
  perform: (step: Step) => Promise<void>,
): Promise<void> {
  const tableSlots = pLimit(Math.min(MOST_TABLES_AT_ONCE, Math.max(2, os.availableParallelism())));
  const memory = new MemoryTurns();
  const done = new Map<Step, Promise<void>>();
  const failures: unknown[] = [];

  function attempt(step: Step): Promise<void> {
    const fail = (error: unknown): void => void failures.push(error);
    async function work(): Promise<void> {
      if (failures.length === 0) await perform(step);
    }
    if (step.kind !== 'table') return memory.alone(() => work().catch(fail));
    // What a cluster builds takes none of this machine's memory.
    if (step.table.engine === 'spark') return tableSlots(() => work().catch(fail));
    return tableSlots(() => memory.shared(work, fail));
  }

  function start(step: Step): Promise<void> {
    const started = done.get(step);
    if (started) return started;
    const ahead = graph.stepsAhead(step).filter((it) => plan.includes(it));
    const doing = Promise.all(ahead.map(start)).then(() => attempt(step));
    done.set(step, doing);
    return doing;
  }

  await Promise.all(plan.map(start));
  if (failures.length > 0) throw failures[0];
}
