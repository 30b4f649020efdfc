import { useEffect, useRef, useState } from 'preact/hooks';
import type { CellsRequest, RunCells } from '../../src/protocol/run-browsing.ts';
import type { Range } from '../grid/geometry.ts';
import { host } from './host.ts';

/** Widens a range to whole blocks and a block beyond, so that a short scroll needs no new cells. */
export function withMargin({ start, end }: Range, block: number): [start: number, end: number] {
  return [Math.max(0, Math.floor(start / block) - 1) * block, (Math.ceil(end / block) + 1) * block];
}

interface Cells {
  byRun: Record<string, RunCells>;
  failure?: string;
}

/** The last cells stay until the next arrive, so that a live run does not make the table blink. */
export function useCells(request: CellsRequest, revision: number): Cells {
  const [cells, setCells] = useState<Cells>({ byRun: {} });
  const counts = useRef({ asked: 0, shown: 0 }).current;
  useEffect(() => {
    const turn = ++counts.asked;
    const show = (answer: Cells): void => {
      if (turn < counts.shown) return;
      counts.shown = turn;
      setCells(answer);
    };
    host.ask('cells', request).then(
      (byRun) => show({ byRun }),
      (error: unknown) => show({ byRun: {}, failure: (error as Error).message }),
    );
  }, [JSON.stringify(request), revision]);
  return cells;
}
