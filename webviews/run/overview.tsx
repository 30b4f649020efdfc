import type { VNode } from 'preact';
import { RUN_TAGS, type Run } from '../../src/protocol/runs.ts';
import { bareMetric } from '../../src/protocol/views-metrics.ts';
import type { Curves, RunPage } from '../../src/protocol/views.ts';
import { Card } from '../shared/layout.tsx';
import { XyPlot } from '../shared/plots.tsx';
import { RunsTable } from '../shared/runs-table.tsx';
import { host } from './host.ts';
import { MetricTiles } from './metric-tiles.tsx';

/** One chart for each metric, with its training and validation rows together. */
function CurveCards({ curves }: { curves: Curves }): VNode[] {
  const byMetric = Map.groupBy(Object.entries(curves), ([key]) => bareMetric(key));
  return [...byMetric].map(([metric, members]) => (
    <Card title={`Learning curve: ${metric}`} hint="How the model changed as it was fitted.">
      <XyPlot
        x="Iteration"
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
      <dl class="parameters">
        {Object.entries(run.params).map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {Object.entries(run.inputs).map(([table, version]) => (
        <p class="muted">
          Read version {version} of{' '}
          <button class="link" onClick={() => void host.ask('openTable', table)}>
            {table}
          </button>
        </p>
      ))}
    </Card>
  );
}

export function Overview({ page }: { page: RunPage }): VNode {
  const { run, children, winner, curves } = page;
  const metrics = { ...run.metrics, ...winner?.metrics };
  return (
    <div class="stack">
      <MetricTiles metrics={metrics} first={run.tags[RUN_TAGS.metric]} />
      {children.length > 0 && (
        <Card title="What was tried" hint="The test rows play no part in choosing the winner.">
          <RunsTable runs={children} onOpen={({ run_id }) => void host.ask('openRun', run_id)} />
        </Card>
      )}
      <div class="cards">
        <CurveCards curves={curves} />
        {winner && winner.run_id !== run.run_id && (
          <Parameters title={`Parameters of ${winner.name}`} run={winner} />
        )}
      </div>
      <Parameters title={children.length > 0 ? 'Set-up of the training' : 'Parameters'} run={run} />
    </div>
  );
}
