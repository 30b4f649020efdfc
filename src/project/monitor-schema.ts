import { z } from 'zod';
import type { DriftSettings } from '../protocol/drift.ts';
import { columnName } from './names.ts';

const share = z.number().min(0).max(1);
const rise = z.number().min(0);
const binCount = z.int().min(2).max(100);

const psiLimits = (red: number) =>
  z
    .strictObject({
      yellow: z.number().positive().default(0.1).describe('YELLOW from this PSI.'),
      red: z.number().positive().default(red).describe('RED above this PSI.'),
    })
    .refine((limits) => limits.yellow <= limits.red, {
      error: `"yellow" cannot be above "red". They are 0.1 and ${red} unless set`,
    })
    .prefault({});

const thresholds = z.strictObject({
  score_psi: psiLimits(0.25),
  feature_psi: psiLimits(0.2),
  score_ks: z
    .strictObject({ p_value: share.default(0.05), statistic: share.default(0.1) })
    .prefault({})
    .describe('YELLOW when the KS test of the scores is below this p and reaches this statistic.'),
  ks_drop: share.default(0.05).describe("RED when the model's KS falls by more. 0.05 is 5 points."),
  auc_drop: share.default(0.03).describe('RED when AUC falls by more.'),
  rmse_rise: rise.default(0.25).describe('RED when RMSE or MAE rises by more. 0.25 is 25%.'),
  log_loss_rise: rise.default(0.15).describe('RED when log loss rises by more. 0.15 is 15%.'),
  calibration_error: rise
    .default(0.25)
    .describe("RED when a class's rate is further than this from its forecast. 0.25 is 25% of it."),
  bias_rise: rise
    .default(0.5)
    .describe("RED when a regression's mean error grows by more than this share of its test MAE."),
  accuracy_drop: share
    .default(0.05)
    .describe('RED when accuracy falls by more, for issued scores that have no probability.'),
  out_of_range: share
    .default(0.01)
    .describe('YELLOW when a larger share of a feature is far outside its training range.'),
  missing_rise: share
    .default(0.05)
    .describe("YELLOW when a feature's missing share rises by more. 0.05 is 5 points."),
  label_coverage: share
    .default(0.9)
    .describe(
      'With labels on a smaller share of the rows, the report checks which rows have them.',
    ),
});

const driftSettings = z.object({
  bins: binCount.default(10).describe('Numbers are cut into this many quantiles of training.'),
  category_bins: binCount.default(20).describe('The most categories with a bin of their own.'),
  // Below 100 rows hardly any change could be told from chance, and GREEN would promise too much.
  min_rows: z.int().min(1).default(100).describe('Fewer rows than this get no verdict.'),
  thresholds: thresholds.prefault({}),
});

export const monitorSchema = z.strictObject({
  period: columnName.optional().describe('The column that says which period a row is from.'),
  where: z.string().optional().describe('The rows to check for drift. Default: the scored rows.'),
  on_red: z
    .array(z.enum(['retrain', 'pause']))
    .optional()
    .describe('What a scheduled run does about RED: train again, or hold scoring back.'),
  ...driftSettings.partial().shape,
});

/** Drift can be checked where `monitor` is not declared, so the defaults are filled in here. */
export function driftSettingsOf(monitor: z.input<typeof monitorSchema> = {}): DriftSettings {
  return driftSettings.parse(monitor);
}
