import type { Layout } from './layout.ts';
import type { LinearTerm } from './model.ts';

/** Restates fitted coefficients, one array per output, feature by feature and in raw units. */
export function toTerms({ features, meanSquares }: Layout, outputs: Float64Array[]): LinearTerm[] {
  const at = (position: number): number[] => outputs.map((output) => output[position] ?? 0);
  /** The mean of the coefficients' power over the rows, for inputs that never overlap. */
  const moment = (positions: number[], power: number): number[] =>
    outputs.map((output) =>
      positions
        .filter((position) => position >= 0)
        .reduce((sum, position) => sum + meanSquares[position]! * output[position]! ** power, 0),
    );

  return features.map(({ center, scale, slope, missing, levels }) => {
    const indicators = [missing, ...levels];
    const mean = moment(indicators, 1);
    const deviations = moment([slope, ...indicators], 2).map((square, output) =>
      Math.sqrt(Math.max(square - mean[output]! ** 2, 0)),
    );
    const lastFitted = levels.findLastIndex((position) => position >= 0);
    return {
      center,
      slopes: at(slope).map((coefficient) => coefficient / scale),
      levels: Array.from(levels.subarray(0, lastFitted + 1), at),
      missing: at(missing),
      mean,
      spread: deviations.reduce((sum, deviation) => sum + deviation, 0),
    };
  });
}
