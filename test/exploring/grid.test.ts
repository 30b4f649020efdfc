import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { queryPage } from '../../src/lakehouse/query/page.ts';
import { nextSort } from '../../webviews/grid/arrangement.ts';
import { Blocks } from '../../webviews/grid/blocks.ts';
import {
  columnsInView,
  edgesOf,
  revealing,
  ROW_HEIGHT,
  rowsInView,
  trackFor,
} from '../../webviews/grid/geometry.ts';
import { afterKey, HEAD_ROW, markedAt, rangesOf } from '../../webviews/grid/marked.ts';
import { scratchLakehouse } from '../tables/lakehouses.ts';

describe('scrolling', () => {
  test('the end of the scroll bar shows the last row, however many there are', () => {
    const sizes = [fc.integer({ min: 1, max: 2e9 }), fc.integer({ min: 30, max: 3000 })] as const;
    const property = fc.property(...sizes, (rows, height) => {
      const { extent, furthest, scale } = trackFor(rows, height);
      expect(extent).toBeLessThan(33_554_432 / 4);
      expect(Math.max(0, extent - height) * scale).toBeCloseTo(furthest, 3);
      const { start, end } = rowsInView(furthest, height, rows);
      expect(end).toBe(rows);
      expect(end - start).toBeLessThanOrEqual(height / ROW_HEIGHT + 2);
    });
    fc.assert(property, { seed: 1 });
  });

  test('a short table scrolls pixel for pixel, and an empty one not at all', () => {
    expect(trackFor(1000, 500).scale).toBe(1);
    expect(trackFor(0, 500)).toEqual({ extent: 0, furthest: 0, scale: 1 });
    expect(rowsInView(0, 500, 0)).toEqual({ start: 0, end: 0 });
  });

  test('columns that are partly in view are drawn', () => {
    const edges = edgesOf([100, 50, 200, 100]);
    expect(columnsInView(99, 52, edges)).toEqual({ start: 0, end: 3 });
    expect(columnsInView(400, 900, edges)).toEqual({ start: 3, end: 4 });
  });

  test('revealing moves as little as it can, and prefers the start of what does not fit', () => {
    const spans = [
      [120, 150],
      [50, 80],
      [290, 320],
      [150, 900],
    ];
    const positions = spans.map(([start, end]) => revealing(100, 200, { start, end }));
    expect(positions).toEqual([100, 50, 120, 150]);
  });
});

describe('keys', () => {
  const size = { rows: 100, columns: 5 };
  const after = (...keys: string[]) =>
    keys.reduce(
      (marked, written) => {
        const key = written.split('+').at(-1)!;
        const stroke = { key, shift: written.includes('Shift'), command: written.includes('Ctrl') };
        return afterKey(marked, stroke, size, 30)!;
      },
      markedAt({ row: 0, column: 0 }),
    );

  test.each([
    [['ArrowLeft'], 0, 0],
    [['ArrowUp', 'ArrowUp'], HEAD_ROW, 0],
    [['PageDown', 'End'], 30, 4],
    [['PageDown', 'ArrowUp', 'PageUp'], 0, 0],
    [['Ctrl+End', 'ArrowDown', 'ArrowRight'], 99, 4],
  ])('%j', (keys, row, column) => {
    expect(after(...keys)).toEqual(markedAt({ row, column }));
  });

  test.each([
    [
      ['Ctrl+End', 'Shift+ArrowUp', 'Shift+Home'],
      [98, 100],
      [0, 5],
    ],
    [['Ctrl+a'], [0, 100], [0, 5]],
    [
      ['ArrowUp', 'Shift+ArrowRight'],
      [0, 100],
      [0, 2],
    ],
  ])('%j selects a rectangle', (keys, rows, columns) => {
    const ranges = Object.values(rangesOf(after(...keys), size));
    expect(ranges.map(({ start, end }) => [start, end])).toEqual([rows, columns]);
  });

  test('any other key is left to the editor', () => {
    expect(after('Tab')).toBeUndefined();
    expect(after('Ctrl+PageDown')).toBeUndefined();
  });
});

test('a sort goes up, down and off, and an added key keeps its place', () => {
  const [a, b] = ['a', 'b'].map((column) => ({ column, descending: false }));
  expect(nextSort([a], 'b', false)).toEqual([b]);
  expect(nextSort([a], 'b', true)).toEqual([a, b]);
  expect(nextSort([a, b], 'a', true)).toEqual([{ ...a, descending: true }, b]);
  expect(nextSort([{ ...a, descending: true }, b], 'a', true)).toEqual([b]);
});

describe('blocks', () => {
  const { lakehouse } = scratchLakehouse();
  const columns = Array.from({ length: 40 }, (_, n) => `100 * range + ${n} AS c${n}`);
  const source = { query: `SELECT ${columns.join()} FROM range(1000)`, execution: 'once' };

  async function open() {
    const signals: AbortSignal[] = [];
    const fetchPage = (request, signal: AbortSignal) => {
      signals.push(signal);
      return queryPage(lakehouse, request, signal);
    };
    return { signals, blocks: await Blocks.open(fetchPage, { source }, AbortSignal.any([])) };
  }

  test('cells on both sides of a seam are right, and are fetched once', async () => {
    const { blocks, signals } = await open();
    expect([blocks.cell(199, 31), blocks.cell(200, 32)]).toEqual([19931n, undefined]);
    const want = () => blocks.want({ start: 199, end: 201 }, { start: 31, end: 33 });
    await Promise.all([...want(), ...want()]);
    expect([blocks.cell(199, 32), blocks.cell(200, 31), blocks.cell(200, 32)]).toEqual([
      19932n,
      20031n,
      20032n,
    ]);
    expect(want()).toEqual([]);
    expect(signals).toHaveLength(4);
  });

  test('rows that were scrolled past are given up, quietly', async () => {
    const { blocks, signals } = await open();
    const wantRow = (row: number) =>
      blocks.want({ start: row, end: row + 1 }, { start: 0, end: 1 });
    await Promise.all([...wantRow(400), ...wantRow(999)]);
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, true, false]);
    expect(blocks.cell(999, 0)).toBe(99900n);
  });
});
