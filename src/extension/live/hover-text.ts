import { t } from '@vscode/l10n';
import type { LiveCurve } from '../../protocol/live.ts';
import type { Run } from '../../protocol/runs.ts';
import { formatNumber, formatRecentTime } from '../../protocol/views-format.ts';
import { plural } from '../../protocol/views-language.ts';
import { lowerIsBetter } from '../../protocol/views-metrics.ts';
import { runStatusWord } from '../../protocol/views-words.ts';
import { chartSvg, swatchSvg, type Role, type Trace } from './hover-chart.ts';
import { isRanked } from './ranking.ts';
import { acrossRuns, valueOf, type Reading } from './readings.ts';
import { dataUri, type Palette } from './svg.ts';
import { markdownText, shorten } from './text.ts';

/** A run in a hover. One run can be the best as well as this or the previous. */
export interface Contender {
  role: Role;
  run: Run;
  curve: LiveCurve;
  isBest: boolean;
  /** What its name links to. */
  link: string;
}

const roleName = (role: Role): string =>
  ({ this: t('This run'), previous: t('Previous'), best: t('Best') })[role];

/** Where this run stands beside another. */
function standing(key: string, value: number, other: number): string {
  const difference = value - other;
  if (!Number.isFinite(difference)) return '';
  if (difference === 0) return t('the same');
  const size = formatNumber(Math.abs(difference));
  const isLower = difference < 0;
  if (!isRanked(key)) {
    return isLower ? t('this is {0} lower', size) : t('this is {0} higher', size);
  }
  return isLower === lowerIsBetter(key)
    ? t('this is {0} better', size)
    : t('this is {0} worse', size);
}

/** A metric that is logged once is charted run by run, with the others as levels to beat. */
function tracesByRun(reading: Reading, others: Contender[]): Trace[] {
  const points = acrossRuns(reading);
  const level = ({ role, run }: Contender): Trace => ({
    role,
    points: [1, points.length].map((step) => ({ step, value: valueOf(run, reading.key) })),
  });
  return [{ role: 'this', points }, ...others.map(level)];
}

/** `contenders` begins with the reading's own run. */
export function hoverMarkdown(reading: Reading, contenders: Contender[], palette: Palette): string {
  const { key, run, owner, stale } = reading;
  const value = valueOf(run, key);
  const count = contenders[0]?.curve.count ?? 0;
  const traces = contenders.map(({ role, curve }) => ({ role, points: curve.points }));
  const isCurve = contenders.some(({ curve }) => curve.count > 1);
  const chart = isCurve
    ? chartSvg(traces, t('step'), palette)
    : chartSvg(tracesByRun(reading, contenders.slice(1)), t('run'), palette);

  const facts = [
    owner,
    isCurve && plural(count, '{0} point', '{0} points'),
    run.status !== 'FINISHED' && runStatusWord(run.status).toLowerCase(),
    stale && t('not logged by the newest run'),
    isRanked(key) && (lowerIsBetter(key) ? t('lower is better') : t('higher is better')),
  ].filter((fact) => typeof fact === 'string');
  const rows = contenders.map(({ role, run: other, isBest, link }) => [
    `![](${dataUri(swatchSvg(role, palette))}) ${roleName(role)}${isBest ? ' ★' : ''}`,
    `[${markdownText(shorten(other.name || other.run_id))}](${link} "${t('Open run')}")`,
    `**${formatNumber(valueOf(other, key))}**`,
    role === 'this'
      ? formatRecentTime(other.start_time)
      : standing(key, value, valueOf(other, key)),
  ]);
  const table = [
    ['', '', '', ''],
    [':-', ':-', '-:', ':-'],
    ...rows.map((row) => row.map((cell) => `${cell}&ensp;`)),
  ];
  return [
    [`**${markdownText(shorten(key).trim())}**`, ...facts.map(markdownText)].join(' · '),
    `![${markdownText(t('Chart of {0}', shorten(key)))}](${dataUri(chart)})`,
    table.map((cells) => `|${cells.join('|')}|`).join('\n'),
  ].join('\n\n');
}
