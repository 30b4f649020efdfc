import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FeatureDrift } from '../../src/protocol/drift.ts';
import { formatPsi } from '../../src/protocol/views-drift.ts';
import { formatShare } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Distribution } from './distribution.tsx';
import { DriftBadge, severity } from './status.tsx';

const figureColumns = (): TableColumn<FeatureDrift>[] => [
  {
    title: t('Status'),
    value: severity,
    cell: ({ status }) => <DriftBadge status={status} />,
  },
  {
    title: 'PSI',
    hint: t('Population stability index: 0 means that nothing moved.'),
    numeric: true,
    value: ({ psi }) => psi,
    cell: ({ psi }) => formatPsi(psi),
  },
  {
    title: t('Importance'),
    hint: t('How much the model leans on it.'),
    numeric: true,
    value: ({ importance }) => importance,
    cell: ({ importance }) => formatShare(importance),
  },
];

export function FeatureCards({ features }: { features: FeatureDrift[] }): VNode | null {
  const [chosen, choose] = useState<string>();
  const shown = features.find(({ name }) => name === chosen) ?? features[0];
  if (!shown) return null;
  const names: TableColumn<FeatureDrift> = {
    title: t('Feature'),
    value: ({ name }) => name,
    cell: ({ name }) => (
      <button class="link" aria-current={name === shown.name} onClick={() => choose(name)}>
        {name}
      </button>
    ),
  };
  // A model that was logged from Python says nothing of importance.
  const figures = features.some(({ importance }) => importance > 0)
    ? figureColumns()
    : figureColumns().slice(0, -1);
  return (
    <div class="cards features">
      <Card
        title={t('Features')}
        hint={t('Ranked by how far they moved and how much the model leans on them. Choose one.')}
      >
        <SortedTable label={t('Features')} rows={features} columns={[names, ...figures]} />
      </Card>
      <Distribution title={shown.name} column={shown} />
    </div>
  );
}
