/**
 * The last line of defence. DuckDB does not count all that it allocates, such as the lists that a
 * query builds, and V8 frees large arrays late. So the process's resident memory is watched too.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { memoryLimit, MIN_MEMORY } from './memory.ts';

const WATCH_EVERY_MS = 20;
/** These are shares of the limit. */
const NEGLIGIBLE_SHARE = 0.2;
const COLLECT_AT = 0.75;
/** Stopping takes a moment, in which memory still grows. */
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

/** Linux reads it from a file, which fails when the process may open no more. */
function residentMemory(): number {
  try {
    return process.memoryUsage.rss();
  } catch {
    return 0;
  }
}

/** Frees the arrays that finished work has left behind, if they could be in the way of the next. */
export function freeLeftovers(): void {
  if (residentMemory() > memoryLimit() * NEGLIGIBLE_SHARE) collectGarbage();
}

/** It takes some milliseconds. */
function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  collectedAt = residentMemory();
}

/** Calls `stop`, perhaps repeatedly, if the process grows to its limit before the watch ends. */
export function watchMemory(stop: () => void): MemoryWatch {
  const limit = Math.max(MIN_MEMORY, memoryLimit());
  const watcher: Watcher = {
    limit,
    residentAtStart: residentMemory(),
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
  collectedAt = Math.min(collectedAt, residentMemory());
  for (const watcher of watchers) {
    const { limit, residentAtStart } = watcher;
    const hasPassed = (share: number, since: number): boolean =>
      residentMemory() > Math.max(limit * share, since + limit * NOTABLE_GROWTH);
    if (hasPassed(COLLECT_AT, collectedAt)) collectGarbage();
    if (hasPassed(STOP_AT, residentAtStart)) watcher.exceeded = true;
    if (watcher.exceeded) watcher.stop();
  }
}
