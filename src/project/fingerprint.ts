/**
 * Which settings enter the fingerprint of a table or a model. A changed fingerprint rebuilds or
 * retrains, so a key that a release adds must leave the fingerprints of existing projects alone.
 * Every key of a schema needs a rule here, or the code does not compile.
 */
import type { ModelSettings } from './model-schema.ts';
import type { TableSettings } from './table-schema.ts';

type Rule<Value> =
  /** It does not change what is built or trained. */
  | 'never'
  /** Only for a key of release 0.1.0, which hashed defaults too. */
  | 'as released'
  /** For a key with no default. */
  | (undefined extends Value ? 'if set' : never)
  /** For any other key: the value that does what Medallion did before it had this key. */
  | { unless: NonNullable<Value> }
  | { keys: Rules<NonNullable<Value>> }
  /** For a list or a map of settings. */
  | { each: Rules<Member<NonNullable<Value>>> };

type Member<Many> = Many extends readonly (infer One)[] ? One : Many[keyof Many];

/** Keys are hashed in the order of their rules, so that order must never change. */
export type Rules<Settings> = { [Key in keyof Required<Settings>]: Rule<Settings[Key]> };

type AnyRule = string | { unless: unknown } | { keys: object } | { each: object };

function kept(value: unknown, rule: AnyRule): unknown {
  if (value === undefined || rule === 'never') return undefined;
  if (typeof rule === 'string') return value;
  if ('unless' in rule) {
    return JSON.stringify(value) === JSON.stringify(rule.unless) ? undefined : value;
  }
  if ('keys' in rule) return keptKeys(value as object, rule.keys);
  const members = Object.entries(value as Record<string, object>).map(
    ([name, member]) => [name, keptKeys(member, rule.each)] as const,
  );
  return Array.isArray(value) ? members.map(([, member]) => member) : Object.fromEntries(members);
}

function keptKeys(settings: object, rules: object): Record<string, unknown> {
  const entries = Object.entries(rules as Record<string, AnyRule>).map(
    ([key, rule]) => [key, kept((settings as Record<string, unknown>)[key], rule)] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The settings that the rules keep, ready to be hashed. */
export function fingerprinted<Settings>(
  settings: Partial<Record<keyof Settings, unknown>>,
  rules: Rules<Settings>,
): Record<string, unknown> {
  return keptKeys(settings, rules);
}

export const TABLE_RULES: Rules<TableSettings> = {
  description: 'if set',
  key: 'as released',
  timestamp: 'if set',
  latest: 'if set',
  expect: { each: { check: 'as released', name: 'if set', on_fail: 'as released' } },
  kmeans: {
    each: { columns: 'as released', k: 'as released', seed: 'as released', centres_from: 'if set' },
  },
  partition_by: 'as released',
  // A build hashes what these stand for: the files that were loaded, and the query's tokens.
  source: 'never',
  options: 'never',
  sql: 'never',
  engine: 'never',
  // Someone else's table is never built.
  delta: 'never',
};

export const MODEL_RULES: Rules<ModelSettings> = {
  table: 'as released',
  where: 'if set',
  lookups: {
    each: {
      table: 'as released',
      on: 'if set',
      as_of: 'if set',
      features: 'if set',
      prefix: 'as released',
    },
  },
  task: 'as released',
  target: 'as released',
  positive: 'if set',
  key: 'as released',
  features: 'if set',
  exclude: 'as released',
  split: {
    keys: {
      test: 'if set',
      test_where: 'if set',
      time: 'if set',
      stratify: 'as released',
      seed: 'as released',
      group: 'if set',
      gap: { unless: 0 },
    },
  },
  metric: 'if set',
  tolerance: 'if set',
  baseline: 'if set',
  // No parameter of a learner has a default in the schema.
  learners: 'if set',
  search: {
    keys: {
      method: 'if set',
      trials: 'if set',
      folds: 'if set',
      max_seconds: 'if set',
      seed: 'if set',
    },
  },
  threshold: 'if set',
  calibrate: { unless: false },
  refit: { unless: false },
  // These act only after training.
  description: 'never',
  gates: 'never',
  accept: 'never',
  validate: 'never',
  promote: 'never',
  score: 'never',
  monitor: 'never',
  serve: 'never',
};
