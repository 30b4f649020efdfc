import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { ColumnDrift } from '../../src/protocol/drift.ts';
import { columnFacts } from '../../src/protocol/views-drift.ts';
import { formatShare, withMark } from '../../src/protocol/views-format.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { Card } from '../shared/layout.tsx';
import { Columns } from '../shared/plots.tsx';
import { flagWords } from './flags.ts';
import { DriftBadge } from './status.tsx';

interface Props {
  title: string;
  column: ColumnDrift;
  /** Predictions are compared with those of the test rows, where the model could not know the answer. */
  testRows?: number | undefined;
}

/** One column's values in training beside its values now. */
export function Distribution({ title, column, testRows }: Props): VNode {
  const before = testRows
    ? plural(testRows, 'On {0} test row', 'On {0} test rows')
    : t('In training');
  const { bins, new_categories } = column;
  return (
    <Card
      title={title}
      hint={columnFacts(column).join(' · ')}
      controls={<DriftBadge status={column.status} />}
    >
      <Columns
        x={column.name}
        y={t('Share of rows')}
        height={270}
        labels={bins.map(({ label }) => (column.kind === 'numeric' ? withMark(label) : label))}
        format={formatShare}
        series={[
          { label: before, values: bins.map((bin) => bin.expected) },
          { label: t('Now'), values: bins.map((bin) => bin.actual) },
        ]}
      />
      {flagWords(column).map((sentence) => (
        <p>{sentence}</p>
      ))}
      {new_categories.length > 0 && (
        <p>{t('Never seen in training: {0}', new_categories.join(', '))}</p>
      )}
    </Card>
  );
}
