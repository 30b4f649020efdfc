import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { FEWEST_KEYS, outcomeOf, type AbReport } from '../../src/protocol/serving.ts';
import { formatNumber, formatShare } from '../../src/protocol/views-format.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { Button } from '../shared/controls.tsx';
import { Header, Notice, Tile } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Empty } from '../shared/states.tsx';
import './ab.css';
import { host } from './host.ts';
import { armName, ARMS, MetricCard } from './metric-card.tsx';

function Verdict({ report }: { report: AbReport }): VNode {
  const metric = report.metrics[0]?.name ?? '';
  switch (outcomeOf(report)) {
    case 'challenger':
      return <Notice tone="good">{t('The challenger has the better {0}.', metric)}</Notice>;
    case 'champion':
      return <Notice tone="warning">{t('The champion has the better {0}.', metric)}</Notice>;
    case 'undecided':
      return <Notice tone="neutral">{t('The difference in {0} could be chance.', metric)}</Notice>;
    case 'too few labels':
      return (
        <Notice tone="neutral">
          {metric === 'auc'
            ? t('Too few labels to judge. Each arm needs {0} of each class.', FEWEST_KEYS)
            : t('Too few labels to judge. Each arm needs {0}.', FEWEST_KEYS)}
        </Notice>
      );
  }
}

function Report({ report }: { report: AbReport }): VNode {
  const { version } = report.challenger;
  const facts = [
    t('Predictions from {0}', report.log),
    t('labels from {0}', report.labels),
    t('{0} confidence intervals', formatShare(report.confidence)),
  ];
  return (
    <div class="page stack">
      <Header title={t('A/B test of {0}', report.model)} facts={facts}>
        <Button secondary icon="refresh" onClick={host.retry}>
          {t('Refresh')}
        </Button>
        <Button secondary icon="table" onClick={() => void host.ask('openTable', report.log)}>
          {t('Open Predictions')}
        </Button>
        {report.winner === 'challenger' && (
          <Button icon="rocket" onClick={() => void host.ask('promote', version)}>
            {t('Promote Version {0}', version)}
          </Button>
        )}
      </Header>
      <Verdict report={report} />
      <div class="tiles">
        {ARMS.map((arm) => (
          <Tile name={armName(arm)} figure={t('Version {0}', report[arm].version)}>
            <p class="muted">
              {t(
                'Predictions: {0} · Keys: {1} · Labelled: {2}',
                ...[report[arm].predictions, report[arm].keys, report[arm].labelled].map(
                  formatNumber,
                ),
              )}
            </p>
            {report[arm].learned > 0 && (
              <p class="muted">
                {plural(
                  report[arm].learned,
                  '{0} more labelled key is left out, because a version learned from it.',
                  '{0} more labelled keys are left out, because a version learned from them.',
                )}
              </p>
            )}
          </Tile>
        ))}
      </div>
      {report.metrics.map((metric) => (
        <MetricCard metric={metric} />
      ))}
    </div>
  );
}

function NoTest(): VNode {
  return (
    <Empty icon="git-compare" title={t('No A/B test of this model is logged yet.')}>
      <p>
        {t(
          'Set serve.challenger_share in medallion.yaml, give a version the alias challenger, and send requests that have the key.',
        )}
      </p>
      <Button secondary icon="refresh" onClick={host.retry}>
        {t('Refresh')}
      </Button>
    </Empty>
  );
}

mount(host, (report) => (report ? <Report report={report} /> : <NoTest />));
