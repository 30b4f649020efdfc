import type { VNode } from 'preact';
import { counted } from '../../src/protocol/views-format.ts';
import type { ComparedRun } from '../../src/protocol/views.ts';
import { Button } from '../shared/controls.tsx';
import { Card, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { RunsTable } from '../shared/runs-table.tsx';
import { Empty } from '../shared/states.tsx';
import { CurvesCard, RankingCard } from './charts.tsx';
import { Differences } from './differences.tsx';
import { host } from './host.ts';

function Comparison({ runs }: { runs: ComparedRun[] }): VNode {
  const choose = (
    <Button secondary icon="checklist" onClick={() => void host.ask('chooseRuns', null)}>
      Choose Runs…
    </Button>
  );
  if (runs.length === 0) {
    return (
      <Empty icon="git-compare" title="There are no runs to compare.">
        {choose}
      </Empty>
    );
  }
  return (
    <div class="page stack">
      <Header title={`Comparing ${counted(runs.length, 'run')}`}>{choose}</Header>
      <Card
        title="Metrics"
        hint="valid_ and cv_ metrics choose a training's winner. The others are measured on the test rows."
      >
        <RunsTable coloured runs={runs} onOpen={({ run_id }) => void host.ask('openRun', run_id)} />
      </Card>
      <div class="cards">
        <RankingCard runs={runs} />
        <CurvesCard runs={runs} />
      </div>
      <Differences runs={runs} />
    </div>
  );
}

mount(host, (runs) => <Comparison runs={runs} />);
