import { type Random, normal } from '../../core/random.ts';
import { type Dimension, type Point, positionOf, valueAt } from './space.ts';

/** A bump of density around one point. With no point, it is flat. */
export interface Kernel {
  point?: Point;
  weight: number;
}

/** A mixture of kernels over the whole space, so that it sees how parameters work together. */
export interface Parzen {
  draw(random: Random): Point;
  density(point: Point): number;
}

/** The standard normal distribution function, to within 0.01: enough to scale a cut-off kernel. */
const normalShare = (z: number): number => 1 / (1 + Math.exp(-1.702 * z));

/** `width` is each kernel's standard deviation, as a share of a range. */
export function parzen(space: Dimension[], kernels: Kernel[], width: number): Parzen {
  const total = kernels.reduce((sum, { weight }) => sum + weight, 0);
  /** How often a kernel leaves its own choice for a random one. */
  const straying = Math.min(2 * width, 1);
  const widths = space.map((dimension) =>
    dimension.kind === 'range' && dimension.integer
      ? Math.max(width, 0.5 / (dimension.max - dimension.min + 1))
      : width,
  );

  function drawAlong(axis: number, center: number | undefined, random: Random): number {
    const dimension = space[axis]!;
    if (dimension.kind === 'choice') {
      const stays = center !== undefined && random() >= straying;
      return stays ? center : Math.floor(random() * dimension.options);
    }
    if (center === undefined) return valueAt(dimension, random());
    for (;;) {
      const position = positionOf(dimension, center) + widths[axis]! * normal(random);
      if (position >= 0 && position <= 1) return valueAt(dimension, position);
    }
  }

  /** Relative to a flat density. */
  function densityAlong(axis: number, center: number, value: number): number {
    const dimension = space[axis]!;
    if (dimension.kind === 'choice') {
      return straying + (value === center ? (1 - straying) * dimension.options : 0);
    }
    const deviation = widths[axis]!;
    const middle = positionOf(dimension, center);
    const inside = normalShare((1 - middle) / deviation) - normalShare(-middle / deviation);
    const z = (positionOf(dimension, value) - middle) / deviation;
    return Math.exp((-z * z) / 2) / (deviation * Math.sqrt(2 * Math.PI) * inside);
  }

  return {
    draw(random) {
      let left = random() * total;
      const kernel = kernels.find(({ weight }) => (left -= weight) < 0);
      return space.map((_, axis) => drawAlong(axis, kernel?.point?.[axis], random));
    },
    density: (at) =>
      kernels.reduce((sum, { point = [], weight }) => {
        const along = point.map((center, axis) => densityAlong(axis, center, at[axis]!));
        return sum + along.reduce((product, density) => product * density, weight / total);
      }, 0),
  };
}
