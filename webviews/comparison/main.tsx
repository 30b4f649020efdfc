import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { RUN_TAGS } from '../../src/protocol/runs.ts';
import { countRuns } from '../../src/protocol/views-words.ts';
import type { Comparison } from '../../src/protocol/views.ts';
import { Button } from '../shared/controls.tsx';
import { Card, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { distinctNames } from '../shared/run-columns.ts';
import { RunsTable } from '../shared/runs-table.tsx';
import { Empty } from '../shared/states.tsx';
import './comparison.css';
import { CurvesCard } from './curves.tsx';
import { Differences } from './differences.tsx';
import { dimensionsOf } from './dimensions.ts';
import { host } from './host.ts';
import { ParallelCard } from './parallel.tsx';
import { RankingCard } from './ranking.tsx';
import { ScatterCard } from './scatter.tsx';

const builtInHint = (): string =>
  t("valid_ and cv_ metrics choose a training's winner. The others are measured on the test rows.");

function ComparisonView({ runs, curveKeys }: Comparison): VNode {
  const choose = (
    <Button secondary icon="checklist" onClick={() => void host.ask('chooseRuns', null)}>
      {t('Choose Runs…')}
    </Button>
  );
  if (runs.length === 0) {
    return (
      <Empty icon="git-compare" title={t('There are no runs to compare.')}>
        {choose}
      </Empty>
    );
  }
  const spread = { names: distinctNames(runs), dimensions: dimensionsOf(runs) };
  return (
    <div class="page stack">
      <Header title={t('Comparing {0}', countRuns(runs.length))}>{choose}</Header>
      <Card
        title={t('Metrics')}
        hint={runs.some(({ tags }) => RUN_TAGS.model in tags) ? builtInHint() : undefined}
      >
        <RunsTable coloured runs={runs} onOpen={({ run_id }) => void host.ask('openRun', run_id)} />
      </Card>
      <div class="cards">
        <RankingCard runs={runs} />
        <ScatterCard {...spread} />
      </div>
      {curveKeys.length > 0 && <CurvesCard runs={runs} curveKeys={curveKeys} />}
      <ParallelCard {...spread} />
      <Differences runs={runs} />
    </div>
  );
}

mount(host, (comparison) => <ComparisonView {...comparison} />);
