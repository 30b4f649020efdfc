import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Check, RegistryChange } from '../../src/protocol/models.ts';
import { formatTime } from '../../src/protocol/views-format.ts';
import { checkWord } from '../../src/protocol/views-words.ts';
import { Badge } from '../shared/layout.tsx';
import { SortedTable } from '../shared/sorted-table.tsx';

const TONES = { PASS: 'good', FAIL: 'bad', NOT_APPLICABLE: 'neutral' } as const;

function summary({ action, detail }: RegistryChange): string {
  const named = detail ?? '';
  return {
    create: t('Created'),
    rename: t('Renamed: {0}', named),
    delete: t('Deleted'),
    register: t('Registered'),
    promote: t('Promoted to Production'),
    force: t('Forced into Production'),
    rollback: t('Put back in Production'),
    stage: t('Moved to {0}', named),
    alias: t('Given the alias {0}', named),
    unalias: t('Lost the alias {0}', named),
    tag: t('Tagged {0}', named),
    untag: t('Lost the tag {0}', named),
    describe: t('Described: {0}', named),
  }[action];
}

function Verdict({ name, status, detail }: Check): VNode {
  return (
    <li>
      <Badge tone={TONES[status]}>{checkWord(status)}</Badge> {name}{' '}
      <span class="muted">· {detail}</span>
    </li>
  );
}

function Change(change: RegistryChange): VNode {
  const { replaced, reason, checks } = change;
  return (
    <div class="change">
      <p>{summary(change)}</p>
      {replaced !== null && <p class="muted">{t('Version {0} was archived.', replaced)}</p>}
      {reason && <p>{t('Reason: {0}', reason)}</p>}
      {checks.length > 0 && (
        <ul>
          {checks.map((check) => (
            <Verdict {...check} />
          ))}
        </ul>
      )}
    </div>
  );
}

export function History({ changes }: { changes: RegistryChange[] }): VNode {
  return (
    <div class="changes">
      <SortedTable
        label={t('History')}
        rows={changes.toReversed()}
        columns={[
          { title: t('When'), value: ({ time }) => time, cell: ({ time }) => formatTime(time) },
          { title: t('Who'), value: ({ user }) => user, cell: ({ user }) => user },
          {
            title: t('Version'),
            numeric: true,
            value: (it) => it.version ?? undefined,
            cell: (it) => it.version,
          },
          { title: t('Change'), value: summary, cell: (change) => <Change {...change} /> },
        ]}
      />
    </div>
  );
}
