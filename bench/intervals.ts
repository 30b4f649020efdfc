/**
 * How often the 95% interval of each test metric holds the truth, on synthetic rows, and what the
 * intervals cost. Cases: regression, binary, multiclass, time.
 */
import { seededRandom } from '../src/core/random.ts';
import { metricIntervals } from '../src/learn/metrics/intervals.ts';
import {
  type Design,
  type Population,
  binary,
  coverageIn,
  drawRows,
  multiclass,
  regression,
} from '../test/learn/interval-coverage.ts';
import { isSelected, scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

const TARGET = [0.93, 0.97] as const;
const SAMPLES = scaled(4000);

const DESIGNS: Record<string, Design> = {
  '300 rows': { rows: 300 },
  '3,000 rows': { rows: 3000 },
  '200 groups of 5': { rows: 1000, groupSize: 5 },
  '15 groups of 100': { rows: 1500, groupSize: 100 },
};

const POPULATIONS: Record<string, Population> = {
  'normal errors': regression((z) => z),
  'skewed errors': regression((z) => 2 * (Math.exp(z / 2) - 1)),
  '50% positive, AUC 0.76': binary(0, 1),
  '16% positive, AUC 0.96': binary(1, 2.5),
  '5% positive, AUC 0.80': binary(1.645, 1.2, 0.15),
  '4 classes': multiclass(4, 1.5),
  '12 classes': multiclass(12, 2),
};

function describeCoverage(coverage: Record<string, number>): string {
  const shares = Object.values(coverage);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const missed = Object.entries(coverage)
    .filter(([, share]) => share < TARGET[0] || share > TARGET[1])
    .map(([name, share]) => `${name} ${percent(share)}`);
  return `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))} | ${missed.join(', ')}`;
}

console.log(
  '| Population | Test rows | Coverage | Outside 93% to 97% |\n| --- | --- | --- | --- |',
);
for (const [name, population] of Object.entries(POPULATIONS)) {
  if (!isSelected(population.objective.kind)) continue;
  const coverage = coverageIn(population);
  for (const [rows, design] of Object.entries(DESIGNS)) {
    console.log(`| ${name} | ${rows} | ${describeCoverage(coverage(design, SAMPLES))} |`);
  }
}

const TIMED: [string, Population, Design, limit?: number][] = [
  ['binary, 300 rows', binary(1, 1), { rows: 300 }, 30],
  ['binary, 200,000 rows', binary(1, 1), { rows: 200_000 }, 150],
  ['binary, 200,000 rows in groups', binary(1, 1), { rows: 200_000, groupSize: 5 }, 150],
  ['regression, 200,000 rows', regression((z) => z), { rows: 200_000 }, 150],
  ['100 classes, 20,000 rows', multiclass(100, 2), { rows: 20_000 }],
];

console.log();
for (const [name, population, design, under] of isSelected('time') ? TIMED : []) {
  const test = drawRows(population, design, seededRandom(1));
  const start = performance.now();
  metricIntervals(population.objective, test, population.settings, test.groups);
  reportFigure({ name: `Intervals: ${name}`, ours: performance.now() - start, unit: 'ms', under });
}
