import type { VNode } from 'preact';
import type { ColumnDrift, StatisticalTest } from '../../src/protocol/drift.ts';
import { formatNumber, formatShare } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { Columns } from '../shared/plots.tsx';
import { DriftBadge, formatPsi } from './status.tsx';

function describeTest({ name, statistic, p_value }: StatisticalTest): string {
  const chance = p_value < 0.001 ? 'p < 0.001' : `p = ${p_value.toFixed(3)}`;
  return `${name === 'ks' ? 'KS' : 'chi-square'} ${formatNumber(statistic)} (${chance})`;
}

/** One column's values in training beside its values now. */
export function Distribution({ title, column }: { title: string; column: ColumnDrift }): VNode {
  const { psi, test, missing, bins, new_categories } = column;
  const facts = [
    `PSI ${formatPsi(psi)}`,
    test && describeTest(test),
    missing.expected + missing.actual > 0 &&
      `missing went from ${formatShare(missing.expected)} to ${formatShare(missing.actual)}`,
  ];
  return (
    <Card
      title={title}
      hint={facts.filter(Boolean).join(' · ')}
      controls={<DriftBadge status={column.status} />}
    >
      <Columns
        x={column.name}
        y="Share of rows"
        height={270}
        labels={bins.map((bin) => bin.label)}
        format={formatShare}
        series={[
          { label: 'In training', values: bins.map((bin) => bin.expected) },
          { label: 'Now', values: bins.map((bin) => bin.actual) },
        ]}
      />
      {new_categories.length > 0 && <p>Never seen in training: {new_categories.join(', ')}</p>}
    </Card>
  );
}
