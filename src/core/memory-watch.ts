/**
 * The last line of defence. DuckDB does not count all that it allocates, such as the lists that a
 * query builds, and V8 frees large arrays late. So the process's resident memory is watched too.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { memoryLimit, MIN_MEMORY } from './memory.ts';

const WATCH_EVERY_MS = 20;
/** Shares of the limit. Stopping takes a moment, in which memory still grows. */
const COLLECT_AT = 0.75;
const STOP_AT = 0.96;
/** Growth by less than this share is no reason to collect again, or to blame the work under way. */
const NOTABLE_GROWTH = 0.03;

export interface MemoryWatch extends Disposable {
  exceeded: boolean;
}

interface Watcher extends MemoryWatch {
  limit: number;
  residentAtStart: number;
  stop: () => void;
}

const watchers = new Set<Watcher>();
let timer: NodeJS.Timeout | undefined;
/** The least that has been resident since the last collection. */
let collectedAt = 0;
let collect: (() => void) | undefined;

/** Frees now the arrays that nothing refers to. It takes some milliseconds. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  collectedAt = process.memoryUsage.rss();
}

/** Calls `stop`, perhaps repeatedly, if the process grows to its limit before the watch ends. */
export function watchMemory(stop: () => void): MemoryWatch {
  const limit = Math.max(MIN_MEMORY, memoryLimit());
  const watcher: Watcher = {
    limit,
    residentAtStart: process.memoryUsage.rss(),
    stop,
    exceeded: false,
    [Symbol.dispose]: () => void watchers.delete(watcher),
  };
  watchers.add(watcher);
  timer ??= setInterval(inspect, WATCH_EVERY_MS).unref();
  return watcher;
}

function inspect(): void {
  if (watchers.size === 0) {
    clearInterval(timer);
    timer = undefined;
  }
  collectedAt = Math.min(collectedAt, process.memoryUsage.rss());
  for (const watcher of watchers) {
    const { limit, residentAtStart } = watcher;
    const hasPassed = (share: number, since: number): boolean =>
      process.memoryUsage.rss() > Math.max(limit * share, since + limit * NOTABLE_GROWTH);
    if (hasPassed(COLLECT_AT, collectedAt)) collectGarbage();
    if (hasPassed(STOP_AT, residentAtStart)) watcher.exceeded = true;
    if (watcher.exceeded) watcher.stop();
  }
}
