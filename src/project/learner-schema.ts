import { z } from 'zod';
import { suggest } from '../core/suggest.ts';
import { BUILT_IN_LEARNERS, type LearnerKind, type ParamValue } from '../protocol/training.ts';

export interface ParamRange {
  min: number;
  max: number;
  log: boolean;
  integer: boolean;
}

/** One value, a list to choose from, or a range to search. */
export type ParamSetting = ParamValue | ParamValue[] | ParamRange;

function rangeOf(value: z.ZodNumber) {
  return z
    .strictObject({
      min: value,
      max: value,
      log: z.boolean().default(false).describe('Search on a logarithmic scale.'),
    })
    .refine(({ min, max }) => min < max, { path: ['max'], error: 'Expected more than "min"' })
    .refine(({ min, log }) => !log || min > 0, {
      path: ['min'],
      error: 'A logarithmic range must start above 0',
    });
}

function tunable(value: z.ZodNumber, description: string, { nullable = false } = {}) {
  const single = nullable ? value.nullable() : value;
  const integer = value.format === 'safeint';
  const expected = integer ? 'a whole number' : 'a number';
  return z
    .union([single, z.array(single).min(1), rangeOf(value)], {
      error: `Expected ${expected}, a list of them to try, or a range as { min, max, log }`,
    })
    .describe(description)
    .transform((setting): ParamSetting =>
      typeof setting === 'object' && setting && 'min' in setting
        ? { ...setting, integer }
        : setting,
    );
}

const limit = (value: z.ZodNumber, description: string) =>
  tunable(value, `${description} null means no limit.`, { nullable: true });

const share = z.number().gt(0).max(1);
const penalty = z.number().min(0);
const weighting = z.union([z.literal('balanced'), z.record(z.string(), z.number().positive())]);

const class_weight = z
  .union([weighting.nullable(), z.array(weighting.nullable()).min(1)], {
    error: 'Expected "balanced", or a weight above 0 for each class, such as { yes: 5 }',
  })
  .describe('"balanced", or a weight for each class.');

const n_estimators = tunable(z.int().min(1).max(100_000), 'The number of trees, or of rounds.');
const leaves = z.int().min(2).max(131_072);

const tree = {
  max_depth: limit(z.int().min(1), 'The most splits from root to leaf.'),
  max_leaves: limit(leaves, 'The most leaves in a tree.'),
  min_samples_leaf: tunable(z.int().min(1), 'The fewest rows in a leaf.'),
  colsample: tunable(share, 'The share of features tried at each split.'),
  max_bins: tunable(z.int().min(2).max(65_535), 'The most bins for a feature.'),
  class_weight,
  seed: tunable(
    z
      .int()
      .min(0)
      .max(2 ** 31 - 1),
    'Fixes every random choice.',
  ),
};

const PARAMETERS = {
  linear: {
    l1: tunable(penalty, 'The lasso penalty, beside the mean loss.'),
    l2: tunable(penalty, 'The ridge penalty, beside the mean loss.'),
    max_iter: tunable(z.int().min(1), 'The most passes of the optimiser.'),
    class_weight,
    seed: tree.seed,
  },
  decision_tree: tree,
  random_forest: {
    ...tree,
    n_estimators,
    subsample: tunable(share, "The size of each tree's bootstrap sample, as a share of the rows."),
  },
  gradient_boosting: {
    ...tree,
    n_estimators,
    learning_rate: tunable(z.number().positive(), 'How much of each tree is added.'),
    max_leaves: tunable(leaves, 'The most leaves in a tree.'),
    subsample: tunable(share, 'The share of rows drawn for each round.'),
    colsample: tunable(share, 'The share of features drawn for each tree.'),
    l1: tunable(penalty, 'The lasso penalty on leaf values.'),
    l2: tunable(penalty, 'The ridge penalty on leaf values.'),
    early_stopping_rounds: limit(z.int().min(1), 'Stop after this many rounds with no gain.'),
  },
} satisfies Record<LearnerKind, z.ZodRawShape>;

function unknownLearner(name: string): string {
  if (/^(python|spark):/.test(name)) {
    return `"${name}" cannot be trained: this release has only ${BUILT_IN_LEARNERS.join(', ')}`;
  }
  return `There is no built-in learner "${name}". ${suggest(name, BUILT_IN_LEARNERS)}`;
}

function underItsOwnName(kind: LearnerKind) {
  const use = z.string().refine((name) => name === kind, {
    error: ({ input }) =>
      isBuiltIn(String(input))
        ? `A learner named "${kind}" cannot be anything else. Give it another name`
        : unknownLearner(String(input)),
  });
  return z
    .strictObject({ use, ...PARAMETERS[kind] })
    .partial()
    .nullable()
    .optional();
}

function underAnotherName(kind: LearnerKind) {
  const use = z.literal(kind).describe('The built-in learner to train under this name.');
  return z.strictObject(PARAMETERS[kind]).partial().extend({ use });
}

function onSpark(kind: LearnerKind) {
  const use = z.literal(`spark:${kind}`).describe('Trains on a Spark cluster, with MLlib.');
  return z.strictObject(PARAMETERS[kind]).partial().extend({ use });
}

const renamed = z.discriminatedUnion(
  'use',
  [
    underAnotherName('linear'),
    underAnotherName('decision_tree'),
    underAnotherName('random_forest'),
    underAnotherName('gradient_boosting'),
    ...BUILT_IN_LEARNERS.map(onSpark),
  ],
  {
    error: ({ input, path = [] }) => {
      const use = z.object({ use: z.string() }).safeParse(input).data?.use;
      const name = path.findLast((key) => key !== 'use');
      return use === undefined
        ? `${unknownLearner(String(name))} A name of your own needs "use", such as { use: linear }`
        : unknownLearner(use);
    },
  },
);

export const learnersSchema = z
  .object(Object.fromEntries(BUILT_IN_LEARNERS.map((kind) => [kind, underItsOwnName(kind)])))
  .catchall(z.preprocess((settings) => settings ?? {}, renamed))
  .refine((learners) => Object.keys(learners).length > 0, {
    error: 'Name at least one learner, or leave "learners" out to try them all',
  })
  .transform((learners) =>
    Object.entries(learners).map(([name, declared]): LearnerSpec => {
      const { use, ...settings } = declared ?? {};
      return { name, kind: (use ?? name) as LearnerSpec['kind'], settings };
    }),
  );

export interface LearnerSpec {
  name: string;
  /** What `use` says. */
  kind: LearnerKind | `spark:${LearnerKind}` | `python:${string}`;
  settings: Record<string, ParamSetting>;
}

const PLATFORMS = ['python', 'spark'] as const;
export type PlatformName = (typeof PLATFORMS)[number];

export function platformOf({ kind }: LearnerSpec): PlatformName | undefined {
  return PLATFORMS.find((name) => kind.startsWith(`${name}:`));
}

export function isBuiltIn(kind: string): kind is LearnerKind {
  return BUILT_IN_LEARNERS.some((other) => other === kind);
}
