import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Finding } from '../../src/protocol/findings.ts';
import {
  findingTitle,
  isSerious,
  seriousFirst,
  severityWord,
} from '../../src/protocol/views-findings.ts';
import { Icon } from '../shared/controls.tsx';
import { Notice } from '../shared/layout.tsx';

function FindingNotice({ finding }: { finding: Finding }): VNode {
  const { columns, message, accepted } = finding;
  return (
    <Notice tone={isSerious(finding) ? 'bad' : 'neutral'}>
      <p class="finding-title">
        <strong>{`${severityWord(finding)}: ${findingTitle(finding)}`}</strong>
        {columns.map((column) => (
          <span>{column}</span>
        ))}
      </p>
      <p>{message}</p>
      {accepted !== undefined && <p>{t('Accepted in medallion.yaml: {0}', accepted)}</p>}
    </Notice>
  );
}

export function Findings({ findings }: { findings: Finding[] }): VNode {
  return (
    <section class="findings" aria-label={t('Findings')}>
      {seriousFirst(findings).map((finding) => (
        <FindingNotice finding={finding} />
      ))}
      {findings.length === 0 && (
        <p class="verdict good muted">
          <Icon name="check" /> {t('No findings. The checks for leakage and chance saw nothing.')}
        </p>
      )}
    </section>
  );
}
