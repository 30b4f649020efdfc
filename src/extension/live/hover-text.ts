import type { LiveCurve } from '../../protocol/live.ts';
import type { Run } from '../../protocol/runs.ts';
import { counted, formatNumber, formatRecentTime } from '../../protocol/views-format.ts';
import { lowerIsBetter } from '../../protocol/views-metrics.ts';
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

const ROLES: Record<Role, string> = { this: 'This run', previous: 'Previous', best: 'Best' };

/** Where this run stands beside another. */
function standing(key: string, value: number, other: number): string {
  const difference = value - other;
  if (!Number.isFinite(difference)) return '';
  if (difference === 0) return 'the same';
  const size = formatNumber(Math.abs(difference));
  if (!isRanked(key)) return `this is ${size} ${difference < 0 ? 'lower' : 'higher'}`;
  return `this is ${size} ${difference < 0 === lowerIsBetter(key) ? 'better' : 'worse'}`;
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
    ? chartSvg(traces, 'step', palette)
    : chartSvg(tracesByRun(reading, contenders.slice(1)), 'run', palette);

  const facts = [
    owner,
    isCurve && counted(count, 'point'),
    run.status !== 'FINISHED' && run.status.toLowerCase(),
    stale && 'not logged by the newest run',
    isRanked(key) && `${lowerIsBetter(key) ? 'lower' : 'higher'} is better`,
  ].filter((fact) => typeof fact === 'string');
  const rows = contenders.map(({ role, run: other, isBest, link }) => [
    `![](${dataUri(swatchSvg(role, palette))}) ${ROLES[role]}${isBest ? ' ★' : ''}`,
    `[${markdownText(shorten(other.name || other.run_id))}](${link} "Open run")`,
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
    `![${markdownText(`Chart of ${shorten(key)}`)}](${dataUri(chart)})`,
    table.map((cells) => `|${cells.join('|')}|`).join('\n'),
  ].join('\n\n');
}
