import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { LineageNode } from '../../src/protocol/pipeline.ts';
import { Button } from '../shared/controls.tsx';
import { Badge, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Empty } from '../shared/states.tsx';
import { Graph } from './graph.tsx';
import { host } from './host.ts';
import './lineage.css';

function Lineage({ nodes }: { nodes: LineageNode[] }): VNode {
  const count = (state: LineageNode['state']): number =>
    nodes.filter((node) => node.state === state).length;
  const [stale, absent] = [count('stale'), count('absent')];
  const isCurrent = stale + absent === 0;
  const badges = (
    <>
      {isCurrent && <Badge tone="good">{t('Up to date')}</Badge>}
      {stale > 0 && <Badge tone="warning">{t('{0} stale', stale)}</Badge>}
      {absent > 0 && <Badge tone="neutral">{t('{0} not made yet', absent)}</Badge>}
    </>
  );
  return (
    <div class="lineage stack">
      <Header
        title={t('Lineage')}
        badges={badges}
        facts={[t('Click a step to open it. The arrow keys follow the lines.')]}
      >
        <Button secondary={isCurrent} icon="run-all" onClick={() => void host.ask('run', null)}>
          {t('Run Pipeline')}
        </Button>
      </Header>
      <Graph nodes={nodes} />
    </div>
  );
}

function NoSteps(): VNode {
  return (
    <Empty icon="type-hierarchy-sub" title={t('This project has no tables yet.')}>
      <p>
        {t('Its files, tables, models and drift reports will show here, each under what it reads.')}
      </p>
      <Button onClick={() => void host.ask('importFile', null)}>{t('Import File…')}</Button>
    </Empty>
  );
}

mount(host, (nodes) => (nodes.length > 0 ? <Lineage nodes={nodes} /> : <NoSteps />));
