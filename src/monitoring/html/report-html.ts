import type { ColumnDrift, DriftReport, DriftSettings, PeriodDrift } from '../../protocol/drift.ts';
import { columnFacts, reportFacts } from '../../protocol/views-drift.ts';
import { counted, formatNumber, formatShare } from '../../protocol/views-format.ts';
import { describeCalibration, describeFlags } from '../../protocol/drift-words.ts';
import { distributionChart, trendChart } from './charts.ts';
import { markup, type Markup } from './markup.ts';
import { STYLE } from './style.ts';
import { badge, columnsTable, performanceTable, periodsTable } from './tables.ts';

/** Each has a table of every feature, so hundreds would make the page too large to send. */
const MOST_PERIODS_DETAILED = 36;

/** A page with no script, which loads nothing. */
export function reportHtml(report: DriftReport): string {
  const { model, status, reasons, notes = [], features } = report;
  // Release 0.1.0 compared the scores with those of the training rows, and made fewer checks.
  const isOld = report.test_rows === undefined;
  const scores = distribution(
    'Predictions',
    'score',
    report.score,
    isOld ? undefined : 'on the test rows',
  );
  const checked = `checked ${new Date(report.checked_at).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const link = (name: string, index: number) => markup`<a href="#feature-${index}">${name}</a>`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Drift of ${model}: ${status}</title>
<style>${STYLE}</style>
</head>
<body>
<header>
<h1>Drift of ${model} ${badge(status)}</h1>
<p class="muted">${[...reportFacts(report), checked].join(' · ')}</p>
</header>
<main>
<section class="verdict ${status}">
<h2>${report.advice}</h2>
${list(reasons)}${list(notes, 'muted')}
</section>
<div class="cards">${scores}${performance(report)}</div>
${trend(report)}
<section>
<h2>Features</h2>
<p class="muted">The worst status first, and then by PSI times importance.</p>
${columnsTable(features, link)}
</section>
<div class="cards">${features.map((feature, at) => distribution(feature.name, `feature-${at}`, feature))}</div>
</main>
<footer><section class="muted">${thresholds(report.settings)} ${!isOld && furtherRules(report.settings)} Logged by Medallion as run ${report.run_id}.</section></footer>
</body>
</html>
`.text;
}

function list(lines: string[], style = ''): Markup | false {
  const items = lines.map((line) => markup`<li>${line}</li>`);
  return lines.length > 0 && markup`<ul class="${style}">${items}</ul>`;
}

function distribution(title: string, id: string, column: ColumnDrift, before = 'in training') {
  const facts = [...columnFacts(column), describeFlags(column)].filter(Boolean);
  return markup`<section id="${id}">
<h2>${title} ${badge(column.status)}</h2>
<p class="muted">${facts.join(' · ')}</p>
${distributionChart(column.name, column.bins, before)}
</section>\n`;
}

function performance(report: DriftReport): Markup {
  const { performance: found, settings } = report;
  const basis = found
    ? `On the ${counted(found.rows, 'row')} whose outcome is known.`
    : `Not measured. It takes ${counted(settings.min_rows, 'row')} whose outcome is known.`;
  const limits = 'The estimate holds only while the features mean what they meant in training.';
  return markup`<section><h2>Performance ${found?.status && badge(found.status)}</h2>
<p class="muted">${basis} ${found && describeCalibration(found)} ${report.estimate && limits}</p>
${performanceTable(report)}</section>`;
}

function trend({ period, periods, settings }: DriftReport): Markup | false {
  if (period === null) return false;
  const detailed = periods.length > 1 ? periods.slice(-MOST_PERIODS_DETAILED) : [];
  return markup`<section>
<h2>Trend</h2>
<p class="muted">The PSI of each period's predictions. The colour is the period's verdict.</p>
${trendChart(periods, settings.thresholds.score_psi)}
<div class="periods">${periodsTable(period, periods)}</div>
${detailed.map((each) => periodDetails(period, each))}
</section>`;
}

function periodDetails(column: string, figures: PeriodDrift): Markup | null {
  const { period, score, features, performance } = figures;
  if (!score && !performance) return null;
  return markup`<details><summary>The figures of ${column} ${period}</summary>
${score && columnsTable([score, ...features])}${performanceTable(figures)}</details>\n`;
}

function thresholds({ thresholds: limits }: DriftSettings): string {
  const { score_psi: score, feature_psi: feature, score_ks: test } = limits;
  return (
    `The PSI of the scores is YELLOW from ${score.yellow} and RED above ${score.red}. ` +
    `That of a feature is YELLOW from ${feature.yellow} and RED above ${feature.red}. ` +
    `Performance is RED when KS falls by more than ${formatNumber(limits.ks_drop)} or AUC by more ` +
    `than ${formatNumber(limits.auc_drop)}, or RMSE rises by more than ${formatShare(limits.rmse_rise)}. ` +
    'The verdict is the worse of the scores and the performance. A RED feature makes it at least ' +
    `YELLOW, as does a KS test of the scores that reaches ${test.statistic} with p below ${test.p_value}.`
  );
}

function furtherRules({ thresholds: limits }: DriftSettings): string {
  return (
    `Performance is also RED when log loss rises by more than ${formatShare(limits.log_loss_rise)}, ` +
    `a class's rate is over ${formatShare(limits.calibration_error)} away from what was expected, ` +
    `MAE rises as far as RMSE may, or the mean error grows by ${formatShare(limits.bias_rise)} of MAE. ` +
    `A feature is also RED when over ${formatShare(limits.out_of_range)} of its values are far outside ` +
    `the training range, or its missing share rises by more than ${formatNumber(limits.missing_rise)}. ` +
    'A change counts only if it is also larger than its sampling error.'
  );
}
