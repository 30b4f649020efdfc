import type { Random } from '../../core/random.ts';

/** One thing that a search may vary. */
export type Dimension =
  | { kind: 'choice'; options: number }
  | { kind: 'range'; min: number; max: number; log: boolean; integer: boolean };

type Range = Extract<Dimension, { kind: 'range' }>;

/** For each dimension, the index of a choice or a value in a range. */
export type Point = number[];

/** A grid takes this many evenly spaced values from a range. */
const GRID_STEPS = 5;

/** The ends of a range on its own scale. Whole numbers get equal room, those at the ends too. */
function extent({ min, max, log, integer }: Range): [number, number] {
  const margin = integer ? 0.5 : 0;
  return log ? [Math.log(min - margin), Math.log(max + margin)] : [min - margin, max + margin];
}

/** The value at a position from 0 to 1. Six digits are plenty, and read well in a table of runs. */
export function valueAt(range: Range, position: number): number {
  const [low, high] = extent(range);
  const scaled = low + position * (high - low);
  const value = range.log ? Math.exp(scaled) : scaled;
  const rounded = range.integer ? Math.round(value) : Number(value.toPrecision(6));
  return Math.min(Math.max(rounded, range.min), range.max);
}

export function positionOf(range: Range, value: number): number {
  const [low, high] = extent(range);
  return ((range.log ? Math.log(value) : value) - low) / (high - low);
}

export function randomPoint(space: Dimension[], random: Random): Point {
  return space.map((dimension) =>
    dimension.kind === 'choice'
      ? Math.floor(random() * dimension.options)
      : valueAt(dimension, random()),
  );
}

/** How many different points there are. */
export function spaceSize(space: Dimension[]): number {
  return space.reduce((size, dimension) => {
    if (dimension.kind === 'choice') return size * dimension.options;
    return dimension.integer ? size * (dimension.max - dimension.min + 1) : Infinity;
  }, 1);
}

function gridValues(dimension: Dimension): number[] {
  if (dimension.kind === 'choice') return Array.from({ length: dimension.options }, (_, i) => i);
  const values = Array.from({ length: GRID_STEPS }, (_, step) =>
    valueAt({ ...dimension, integer: false }, step / (GRID_STEPS - 1)),
  );
  return [...new Set(dimension.integer ? values.map(Math.round) : values)];
}

export function gridSize(space: Dimension[]): number {
  return space.reduce((size, dimension) => size * gridValues(dimension).length, 1);
}

/** The last dimension varies fastest. */
export function gridPoint(space: Dimension[], index: number): Point {
  return space.map((dimension, at) => {
    const values = gridValues(dimension);
    return values[Math.floor(index / gridSize(space.slice(at + 1))) % values.length]!;
  });
}
