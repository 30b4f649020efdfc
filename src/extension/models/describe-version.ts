import type { ThemeIcon } from 'vscode';
import type { ModelVersion, Stage } from '../../protocol/models.ts';
import { firstMetric, formatMetric } from '../../protocol/views-metrics.ts';
import { stageWord } from '../../protocol/views-words.ts';
import { icon } from '../tree.ts';

const STAGE_ICONS: Record<Stage, [codicon: string, colour?: string]> = {
  None: ['circle-large-outline'],
  Staging: ['beaker', 'charts.blue'],
  Production: ['rocket', 'charts.green'],
  Archived: ['archive', 'disabledForeground'],
};

export function stageIcon(stage: Stage): ThemeIcon {
  return icon(...STAGE_ICONS[stage]);
}

/** "Staging · @challenger · rmse 1.204 · gradient_boosting". */
export function describeVersion({
  stage,
  aliases,
  metric,
  metrics,
  learner,
}: Omit<ModelVersion, 'stage'> & { stage?: Stage }): string {
  const figure = firstMetric(metrics, metric === null ? [] : [metric]);
  const named = aliases.map((alias) => `@${alias}`).join(' ');
  return [stage && stageWord(stage), named, figure && formatMetric(figure), learner]
    .filter(Boolean)
    .join(' · ');
}

export function inProduction(versions: ModelVersion[]): ModelVersion | undefined {
  return versions.findLast(({ stage }) => stage === 'Production');
}
