import { taxiTipFiles } from '../../examples/taxi-tips/generate.ts';
import type { Example } from '../protocol/project.ts';

interface BundledExample extends Example {
  /** Synthetic data files, by their path in the project. */
  generate: () => Record<string, string>;
}

/** Each has its project files in `examples/<name>`. */
export const EXAMPLES: BundledExample[] = [
  {
    name: 'taxi-tips',
    description: 'Predict the tips of New York taxi rides, from raw files to a drift report.',
    generate: taxiTipFiles,
  },
];
