import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { DriftReport } from '../../src/protocol/drift.ts';
import { adviceOn, reportFacts } from '../../src/protocol/views-drift.ts';
import { formatTime } from '../../src/protocol/views-format.ts';
import { Button } from '../shared/controls.tsx';
import { Header, Notice } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Empty } from '../shared/states.tsx';
import { Distribution } from './distribution.tsx';
import './drift.css';
import { FeatureCards } from './features.tsx';
import { host } from './host.ts';
import { PerformanceCard } from './performance.tsx';
import { DriftBadge, TONES } from './status.tsx';
import { TrendCard } from './trend.tsx';

const check = (): void => void host.ask('check', null);

function Sentences({ of }: { of: string[] }): VNode {
  return (
    <ul class="reasons">
      {of.map((sentence) => (
        <li>{sentence}</li>
      ))}
    </ul>
  );
}

function Report({ report }: { report: DriftReport }): VNode {
  const { status, reasons, notes = [], period, periods } = report;
  const facts = [...reportFacts(report), formatTime(report.checked_at)];
  const names = report.features.map(({ name }) => name);
  return (
    <div class="page stack">
      <Header
        title={t('Drift of {0}', report.model)}
        badges={<DriftBadge status={status} />}
        facts={facts}
      >
        <Button secondary icon="beaker" onClick={() => void host.ask('openRun', report.run_id)}>
          {t('Open Run')}
        </Button>
        <Button secondary icon="save" onClick={() => void host.ask('save', report.run_id)}>
          {t('Save…')}
        </Button>
        <Button secondary icon="refresh" onClick={check}>
          {t('Check Again')}
        </Button>
        {status !== 'GREEN' && (
          <Button
            secondary={status !== 'RED'}
            icon="play"
            onClick={() => void host.ask('train', null)}
          >
            {t('Retrain')}
          </Button>
        )}
      </Header>
      <Notice tone={status === 'GREEN' && report.unjudged_labels ? 'neutral' : TONES[status]}>
        <strong>{adviceOn(status, report.unjudged_labels)}</strong>
        {reasons.length > 0 && <Sentences of={reasons} />}
      </Notice>
      {notes.length > 0 && (
        <Notice tone="neutral">
          <strong>{t('Notes')}</strong>
          <Sentences of={notes} />
        </Notice>
      )}
      <FeatureCards features={report.features} />
      <div class="cards">
        <Distribution title={t('Predictions')} column={report.score} testRows={report.test_rows} />
        <PerformanceCard report={report} />
        {period !== null && periods.length > 1 && (
          <TrendCard by={period} periods={periods} features={names} />
        )}
      </div>
    </div>
  );
}

function NoReport(): VNode {
  return (
    <Empty icon="pulse" title={t('This model has not been checked for drift yet.')}>
      <p>{t('A check compares the rows that it scores now with the rows that it learned from.')}</p>
      <Button onClick={check}>{t('Check Drift')}</Button>
    </Empty>
  );
}

mount(host, (report) => (report ? <Report report={report} /> : <NoReport />));
