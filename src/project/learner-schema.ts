import { z } from 'zod';
import { suggest } from '../core/suggest.ts';
import { BUILT_IN_LEARNERS, type LearnerKind } from '../protocol/training.ts';
import { type ParamSetting, rangeOf } from './param-range.ts';
import { USE_KEY, pythonLearner, withFixedUse } from './python-learner-schema.ts';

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
  if (/^python(:|$)/.test(name)) {
    return `"${name}" names no class. Write it as "python:lightgbm.LGBMClassifier", say`;
  }
  if (name.startsWith('spark:')) {
    const known = BUILT_IN_LEARNERS.map((kind) => `spark:${kind}`);
    return `There is no learner "${name}". ${suggest(name, known)}`;
  }
  return `There is no built-in learner "${name}". ${suggest(name, BUILT_IN_LEARNERS)}`;
}

function underItsOwnName(kind: LearnerKind) {
  const use = z.string().refine((name) => name === kind || name === `spark:${kind}`, {
    error: ({ input }) =>
      isBuiltIn(String(input)) || /^(python|spark):/.test(String(input))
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

/** MLlib's own limits. It has no leaf limit, no penalty on leaves and no early stopping. */
const sparkTree = {
  max_depth: tunable(z.int().min(1).max(30), 'The most splits from root to leaf.'),
  ...z.object(tree).pick({ min_samples_leaf: true, max_bins: true, class_weight: true, seed: true })
    .shape,
};
const { subsample, colsample } = PARAMETERS.random_forest;
const sparkEnsemble = { ...sparkTree, n_estimators, subsample, colsample };

const SPARK_PARAMETERS = {
  linear: PARAMETERS.linear,
  decision_tree: sparkTree,
  random_forest: sparkEnsemble,
  gradient_boosting: {
    ...sparkEnsemble,
    learning_rate: tunable(share, 'How much of each tree is added.'),
  },
};

function onSpark(kind: LearnerKind) {
  const use = z.literal(`spark:${kind}`).describe('Trains on a Spark cluster, with MLlib.');
  return z.strictObject(SPARK_PARAMETERS[kind]).partial().extend({ use });
}

const renamed = z.discriminatedUnion(
  'use',
  [
    underAnotherName('linear'),
    underAnotherName('decision_tree'),
    underAnotherName('random_forest'),
    underAnotherName('gradient_boosting'),
    ...BUILT_IN_LEARNERS.map(onSpark),
    pythonLearner,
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
  .catchall(z.preprocess((settings) => withFixedUse(settings ?? {}), renamed))
  .refine((learners) => Object.keys(learners).length > 0, {
    error: 'Name at least one learner, or leave "learners" out to try them all',
  })
  .transform((learners) =>
    Object.entries(learners).map(([name, declared]): LearnerSpec => {
      const {
        use,
        [USE_KEY]: written = use,
        ...settings
      } = (declared ?? {}) as LearnerSpec['settings'];
      return { name, kind: (written ?? name) as LearnerSpec['kind'], settings };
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
