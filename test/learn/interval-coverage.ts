/** Synthetic test rows whose true metrics are known, to count how often an interval holds them. */
import { type Random, normal, seededRandom } from '../../src/core/random.ts';
import type { Objective } from '../../src/learn/data.ts';
import { metricIntervals } from '../../src/learn/metrics/intervals.ts';
import { type MetricSettings, measure } from '../../src/learn/metrics/measure.ts';

/** A standard normal number. Part of the one on each channel is shared by the rows of a group. */
type Draw = (channel: number) => number;

export interface Population {
  objective: Objective;
  settings?: MetricSettings;
  row: (draw: Draw, random: Random) => [actual: number, ...predicted: number[]];
}

export interface Design {
  rows: number;
  /** The mean number of rows in a group. Sizes vary from half of it to one and a half times it. */
  groupSize?: number;
}

/** The share of each draw's variance that belongs to the group. */
const WITHIN_GROUP_CORRELATION = 0.3;
/** The truth is measured on this many predicted numbers. */
const POPULATION_SIZE = 2_000_000;

export function regression(error: (z: number) => number): Population {
  return {
    objective: { kind: 'regression' },
    settings: { tolerance: 1 },
    row: (draw) => {
      const signal = 2 * draw(0);
      return [signal + error(draw(1)), signal];
    },
  };
}

/** A row is positive where a normal number exceeds `cut`. The model's probabilities are true. */
export function binary(cut: number, separation: number, threshold?: number): Population {
  const tail = Math.exp(-0.717 * cut - 0.416 * cut * cut) / 2;
  return {
    objective: { kind: 'binary' },
    settings: { threshold },
    row: (draw) => {
      const label = Number(draw(0) > cut);
      const evidence = separation * (draw(1) + separation * (label - 0.5));
      return [label, 1 / (1 + ((1 - tail) / tail) * Math.exp(-evidence))];
    },
  };
}

/** The first class is about three times as common as the last. */
export function multiclass(classes: number, separation: number): Population {
  return {
    objective: { kind: 'multiclass', classes },
    row: (draw, random) => {
      const label = Math.floor((classes * (3 ** random() - 1)) / 2);
      const odds = Array.from({ length: classes }, (_, k) =>
        Math.exp(separation * (draw(k) + (k === label ? separation : 0))),
      );
      const total = odds.reduce((sum, value) => sum + value);
      return [label, ...odds.map((value) => value / total)];
    },
  };
}

const widthOf = ({ objective }: Population): number =>
  objective.kind === 'multiclass' ? objective.classes : 1;

export function drawRows(population: Population, { rows, groupSize }: Design, random: Random) {
  const width = widthOf(population);
  const [actual, predicted] = [new Float64Array(rows), new Float64Array(rows * width)];
  const groups = groupSize === undefined ? undefined : new Float64Array(rows);
  let shared: number[] = [];
  const draw: Draw = (channel) =>
    groups
      ? Math.sqrt(WITHIN_GROUP_CORRELATION) * (shared[channel] ??= normal(random)) +
        Math.sqrt(1 - WITHIN_GROUP_CORRELATION) * normal(random)
      : normal(random);
  for (let row = 0, group = 0, left = 0; row < rows; row++, left--) {
    if (groupSize && left <= 0)
      [group, left, shared] = [group + 1, Math.round(groupSize * (0.5 + random())), []];
    const values = population.row(draw, random);
    actual[row] = values[0];
    for (let k = 0; k < width; k++) predicted[row * width + k] = values[k + 1]!;
    if (groups) groups[row] = group;
  }
  const metrics = measure(population.objective, actual, predicted, population.settings);
  return { actual, predicted, groups, metrics };
}

/** Gives, for a design, the share of `samples` test sets in which each interval held the truth. */
export function coverageIn(
  population: Population,
  size = POPULATION_SIZE,
): (design: Design, samples: number) => Record<string, number> {
  const { objective, settings } = population;
  const rows = Math.round(size / Math.sqrt(widthOf(population)));
  const truth = drawRows(population, { rows }, seededRandom(1)).metrics;
  return (design, samples) => {
    const random = seededRandom(2);
    const drawn = Array.from({ length: samples }, () => {
      const test = drawRows(population, design, random);
      return metricIntervals(objective, test, settings, test.groups);
    });
    return Object.fromEntries(
      Object.entries(truth).map(([name, value]) => {
        const given = drawn.flatMap(({ [name]: bounds }) => (bounds ? [bounds] : []));
        return [
          name,
          given.filter(([low, high]) => low <= value && value <= high).length / given.length,
        ];
      }),
    );
  };
}
