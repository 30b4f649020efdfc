import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { RUN_TAGS, type Run } from '../../src/protocol/runs.ts';
import { bareMetric } from '../../src/protocol/views-metrics.ts';
import type { Curves, RunPage } from '../../src/protocol/views.ts';
import { Card } from '../shared/layout.tsx';
import { XyPlot } from '../shared/plots.tsx';
import { RunsTable } from '../shared/runs-table.tsx';
import { Entries, TablesRead } from './entries.tsx';
import { TestRows } from './evaluation.tsx';
import { host } from './host.ts';
import { MetricTiles } from './metric-tiles.tsx';

/** One chart for each metric, with its training and validation rows together. */
function CurveCards({ curves }: { curves: Curves }): VNode[] {
  const byMetric = Map.groupBy(Object.entries(curves), ([key]) => bareMetric(key));
  return [...byMetric].map(([metric, members]) => (
    <Card
      title={t('Learning curve: {0}', metric)}
      hint={t('How the model changed as it was fitted.')}
    >
      <XyPlot
        x={t('Step')}
        y={metric}
        marks="line"
        series={members.map(([label, history]) => ({
          label,
          points: history.map(({ step, value }) => ({ x: step, y: value })),
        }))}
      />
    </Card>
  ));
}

function Parameters({ title, run }: { title: string; run: Run }): VNode {
  return (
    <Card title={title}>
      <Entries entries={Object.entries(run.params)} whenNone={t('None were logged.')} />
      <TablesRead run={run} />
    </Card>
  );
}

export function Overview({ page }: { page: RunPage }): VNode {
  const { run, children, winner, curves, plots } = page;
  const builtIn = RUN_TAGS.model in run.tags;
  const metrics = { ...run.metrics, ...winner?.metrics };
  return (
    <div class="stack">
      {plots && <TestRows rows={plots.rows} />}
      <MetricTiles
        metrics={metrics}
        intervals={plots?.intervals}
        first={run.tags[RUN_TAGS.metric]}
        all={!builtIn}
      />
      {children.length > 0 && (
        <Card
          title={builtIn ? t('What was tried') : t('Nested runs')}
          hint={builtIn ? t('The test rows play no part in choosing the winner.') : undefined}
        >
          <RunsTable runs={children} onOpen={({ run_id }) => void host.ask('openRun', run_id)} />
        </Card>
      )}
      <div class="cards">
        <CurveCards curves={curves} />
        {winner && winner.run_id !== run.run_id && (
          <Parameters title={t('Parameters of {0}', winner.name)} run={winner} />
        )}
      </div>
      <Parameters
        title={builtIn && children.length > 0 ? t('Set-up of the training') : t('Parameters')}
        run={run}
      />
    </div>
  );
}
