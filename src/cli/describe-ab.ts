import { FEWEST_KEYS, outcomeOf, type AbReport, type Estimate } from '../protocol/serving.ts';
import { counted } from '../protocol/views-format.ts';
import { figure, paragraphs, table } from './text.ts';

const ARMS = ['champion', 'challenger'] as const;

function interval({ value, low, high }: Estimate): string {
  return (
    figure(value) + (low === null || high === null ? '' : ` [${figure(low)}, ${figure(high)}]`)
  );
}

function verdict(report: AbReport): string {
  const { model, champion, challenger, labels } = report;
  const metric = report.metrics[0]?.name ?? '';
  return {
    challenger:
      `The challenger has the better ${metric}. ` +
      `Next: "medallion promote ${model} --version ${challenger.version}".`,
    champion: `The champion, version ${champion.version}, has the better ${metric}.`,
    undecided: `The difference in ${metric} could be chance.`,
    'too few labels':
      `Too few labels in ${labels} to judge. Each arm needs ${FEWEST_KEYS} labelled keys` +
      (metric === 'auc' ? ' of each class.' : '.'),
  }[outcomeOf(report)];
}

export function describeAbReport(report: AbReport): string {
  const counts = ['version', 'predictions', 'keys', 'labelled'] as const;
  const learned = report.champion.learned + report.challenger.learned;
  return paragraphs(
    table(
      ['arm', ...counts],
      ARMS.map((arm) => [arm, ...counts.map((count) => report[arm][count])]),
    ),
    learned > 0 &&
      `${counted(learned, 'labelled key')} left out, since a version learned from them.`,
    report.metrics.length > 0 &&
      table(
        [`metric [${100 * report.confidence}% interval]`, ...ARMS, 'difference', 'p'],
        report.metrics.map((metric) => [
          metric.name,
          ...[metric.champion, metric.challenger, metric.difference].map(interval),
          metric.p_value?.toPrecision(2),
        ]),
      ),
    verdict(report),
  );
}
