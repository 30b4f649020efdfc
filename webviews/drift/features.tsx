import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { FeatureDrift } from '../../src/protocol/drift.ts';
import { formatShare } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Distribution } from './distribution.tsx';
import { DriftBadge, formatPsi } from './status.tsx';

const FIGURES: TableColumn<FeatureDrift>[] = [
  {
    title: 'Status',
    value: ({ status }) => ['GREEN', 'YELLOW', 'RED'].indexOf(status),
    cell: ({ status }) => <DriftBadge status={status} />,
  },
  {
    title: 'PSI',
    hint: 'Population stability index: 0 means that nothing moved.',
    numeric: true,
    value: ({ psi }) => psi,
    cell: ({ psi }) => formatPsi(psi),
  },
  {
    title: 'Importance',
    hint: 'How much the model leans on it.',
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
    title: 'Feature',
    value: ({ name }) => name,
    cell: ({ name }) => (
      <button class="link" aria-current={name === shown.name} onClick={() => choose(name)}>
        {name}
      </button>
    ),
  };
  return (
    <div class="cards features">
      <Card
        title="Features"
        hint="The higher its PSI, the further it moved. Choose one to see how."
      >
        <SortedTable label="Features" rows={features} columns={[names, ...FIGURES]} />
      </Card>
      <Distribution title={shown.name} column={shown} />
    </div>
  );
}
