import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer } from '../../src/protocol/assist.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { AS_STORED } from '../grid/arrangement.ts';
import { RowsView } from '../grid/rows-view.tsx';
import { ChartTab } from '../results/chart-tab.tsx';
import { Button } from '../shared/controls.tsx';
import { Notice } from '../shared/layout.tsx';
import { host } from './host.ts';

/** The grid's filter bar, headings and status line, and then each row. */
const gridHeight = (rows: number): number => 150 + 24 * Math.min(Math.max(rows, 3), 10);

export function AnswerView({ question, answer }: { question: string; answer: Answer }): VNode {
  const { sql, rows } = answer;
  const [source] = useState(() => ({ query: answer.replay, execution: crypto.randomUUID() }));
  const [arrangement, setArrangement] = useState(AS_STORED);
  const [chart, setChart] = useState(answer.chart);
  return (
    <>
      <pre class="answer-sql" role="group" aria-label="SQL">
        <code>{sql}</code>
      </pre>
      {answer.truncated && (
        <Notice tone="warning">
          {t(
            'The query has more rows. Only the first {0} are shown, sorted, charted and exported.',
            formatNumber(rows.length),
          )}
        </Notice>
      )}
      <div class="answer-parts">
        <div style={{ height: `${gridHeight(rows.length)}px` }}>
          <RowsView
            {...{ host, source, arrangement }}
            label={question}
            onArrange={setArrangement}
          />
        </div>
        {rows.length > 0 && (
          <div>
            <ChartTab
              host={host}
              height={260}
              rows={{ source, ...arrangement }}
              settings={chart}
              onChange={setChart}
            />
          </div>
        )}
      </div>
      <div class="row">
        <Button secondary icon="table" onClick={() => void host.ask('saveTable', { sql })}>
          {t('Save as Gold Table…')}
        </Button>
        <Button
          secondary
          icon="graph"
          onClick={() => void host.ask('saveChart', { sql, title: question, chart })}
        >
          {t('Add to Dashboard…')}
        </Button>
      </div>
    </>
  );
}
