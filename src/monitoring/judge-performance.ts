import type { DriftSettings, PerformanceDrift } from '../protocol/drift.ts';
import { counted, formatShare } from '../protocol/views-format.ts';
import type { StoredModel } from '../training/stored-model.ts';
import type { Labelling, Measured } from './aggregates.ts';
import type { Baseline } from './baseline-store.ts';
import { fitCalibrationCurve, type CalibrationCurve } from './calibration-curve.ts';
import { chanceOfRise, FALSE_ALARM_RATE, varianceOfGap } from './chance.ts';
import { designEffect } from './groups.ts';
import { checkPerformance, MIN_CLASS_ROWS, type Check } from './performance-checks.ts';
import { judgedClasses } from './performance.ts';
import { worstOf, type Finding, type Judgement } from './verdict.ts';

/** In standard deviations of the score. Labelled rows that are further off were not picked blindly. */
const MAX_SELECTION_GAP = 0.25;

/** The labelled rows of a period, or of a whole report. */
export interface Labelled {
  /** Null where they could not be measured. */
  measured: Measured | null;
  labelling: Labelling;
  groupSize: number;
}

export interface PerformanceJudgement extends Judgement {
  performance: PerformanceDrift | null;
}

export interface PerformanceJudge {
  /** Of a binary model, where its test rows had both classes. */
  calibration: CalibrationCurve | undefined;
  judge(rows: Labelled): PerformanceJudgement;
}

/** Judges any number of periods against one version's test. */
export function performanceJudge(
  { test, grouping }: Pick<Baseline, 'test' | 'grouping'>,
  model: Pick<StoredModel, 'task' | 'classes' | 'refit'>,
  { min_rows, thresholds }: DriftSettings,
): PerformanceJudge {
  const curves = test.evidence?.kind === 'classification' ? test.evidence.curves : undefined;
  const classes = judgedClasses(model).map((label, at) => ({
    name: model.classes[label]!,
    calibration: curves && fitCalibrationCurve(curves[at]!),
  }));

  function judge({ measured, labelling, groupSize }: Labelled): PerformanceJudgement {
    const { labelled, unlabelled } = labelling;
    if (!measured || measured.rows < min_rows) {
      const notes = labelled.rows > 0 ? [whyUnjudged(labelled.rows, min_rows)] : [];
      return { performance: null, findings: [], notes };
    }
    const designEffects = {
      expected: designEffect(grouping?.testSize ?? 1, grouping?.error),
      actual: designEffect(groupSize, grouping?.error),
    };
    const { checks, calibration } = checkPerformance({
      ...{ expected: test, actual: measured, designEffects, thresholds, classes },
      isRefitted: model.refit ?? false,
      unlabelledRows: unlabelled.rows,
    });
    const large = checks.filter(({ isLarge }) => isLarge);
    const worse = large.filter(({ chance }) => chance < FALSE_ALARM_RATE.alarm);

    const label_coverage = labelled.rows / (labelled.rows + unlabelled.rows);
    const isPartial = label_coverage < thresholds.label_coverage;
    const isSelected = isPartial && differInScore(labelling, designEffects.actual);
    const isDoubtful = ({ awaitsLabels = false }: Check): boolean => isSelected || awaitsLabels;
    const findings = worse.map((check): Finding => ({
      status: isDoubtful(check) ? 'YELLOW' : 'RED',
      reason: `${check.seen}.`,
    }));
    const notes = large
      .filter((check) => !worse.includes(check))
      .map(({ seen }) => `${seen}, but with these few rows that could be chance.`);

    const coverage = `Labels cover only ${formatShare(label_coverage)} of the rows`;
    if (isSelected || worse.some(isDoubtful)) {
      const doubt = isSelected
        ? 'those rows have other scores than the rest'
        : 'the missing ones could explain this';
      const reason = `${coverage}, and ${doubt}. Check again when the other labels arrive.`;
      findings.push({ status: 'YELLOW', reason });
    } else if (isPartial) {
      notes.push(`${coverage}, and the performance is that of those rows.`);
    }
    if (measured.evidence?.kind === 'classification' && !checks.some((it) => it.name === 'auc')) {
      notes.push(
        `AUC is not judged. It takes ${MIN_CLASS_ROWS} labels of each class on both sides.`,
      );
    }

    const names = Object.keys(measured.metrics);
    const performance: PerformanceDrift = {
      status: checks.length === 0 ? null : worstOf(findings),
      rows: measured.rows,
      expected: Object.fromEntries(names.map((name) => [name, test.metrics[name] ?? NaN])),
      actual: measured.metrics,
      label_coverage,
      ...(calibration && { calibration }),
      worse: worse.map(({ name }) => name),
    };
    return { performance, findings, notes };
  }
  return { calibration: model.task === 'binary' ? classes[0]?.calibration : undefined, judge };
}

function whyUnjudged(labels: number, minRows: number): string {
  return labels < minRows
    ? `Performance is not judged. It takes ${minRows} labels, and these rows have ${labels}.`
    : `Performance is not judged on ${counted(labels, 'label')}, as they include an unknown class.`;
}

/** Labels that arrive by outcome, or only for rows that were accepted, show in the scores. */
function differInScore({ labelled, unlabelled }: Labelling, effect: number): boolean {
  const gap = Math.abs(labelled.mean - unlabelled.mean);
  const spread = Math.sqrt((labelled.variance + unlabelled.variance) / 2);
  const variance = effect * varianceOfGap({ expected: unlabelled, actual: labelled });
  return (
    gap > MAX_SELECTION_GAP * spread && 2 * chanceOfRise(gap, variance) < FALSE_ALARM_RATE.warning
  );
}
