import type { Files } from '../../examples/synthetic.ts';
import type { Example } from '../protocol/project.ts';

export interface BundledExample<Param extends string = string> extends Example {
  /** What `init --param` can tell the generator, with the defaults. */
  params: Record<Param, number>;
  generate(params: Record<Param, number>, signal: AbortSignal): Promise<Files>;
}

const bundled = <Param extends string>(example: BundledExample<Param>): BundledExample => example;

/** Each has its project files in `examples/<name>`, beside the generator of its synthetic data. */
export const EXAMPLES = [
  bundled({
    name: 'taxi-tips',
    description: 'Predict the tips of New York taxi rides, from raw files to a drift report.',
    params: { seed: 2016 },
    generate: async ({ seed }) =>
      (await import('../../examples/taxi-tips/generate.ts')).taxiTipFiles(seed),
  }),
  bundled({
    name: 'taxi-fares',
    description: 'Quote a fare before boarding, from zipped files, feature tables and the weather.',
    params: { seed: 2013 },
    generate: async ({ seed }) =>
      (await import('../../examples/taxi-fares/generate.ts')).taxiFareFiles(seed),
  }),
  bundled({
    name: 'hr-attrition',
    description: 'Tune a forest to find who will leave, and see why accuracy is not enough.',
    params: { seed: 1470 },
    generate: async ({ seed }) =>
      (await import('../../examples/hr-attrition/generate.ts')).employeeFiles(seed),
  }),
  bundled({
    name: 'sales-forecast',
    description: "Forecast tomorrow's sales, with a weekly retrain, alerts and a challenger.",
    params: { seed: 2011 },
    generate: async ({ seed }) =>
      (await import('../../examples/sales-forecast/generate.ts')).salesFiles(seed),
  }),
  bundled({
    name: 'credit-risk',
    description: 'Score credit from 0 to 1000, with feature books, gates and monthly PSI.',
    params: { seed: 2024, customers: 1500 },
    generate: async (params, signal) =>
      (await import('../../examples/credit-risk/generate.ts')).creditFiles(params, signal),
  }),
];
