import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation } from '../../src/protocol/explanations.ts';
import { counted } from '../../src/protocol/views-format.ts';
import { Dropdown } from '../shared/controls.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import { host } from './host.ts';
import { ShapDependence } from './shap-dependence.tsx';
import { ShapRow } from './shap-row.tsx';
import { ShapSummary } from './shap-summary.tsx';

function Plots(props: { explanation: Explanation; onClass: (name: string) => void }): VNode {
  const { explanation, onClass } = props;
  const { rows, task, classes = [] } = explanation;
  if (rows.length === 0) return <Empty title="There are no test rows to explain." />;
  return (
    <div class="stack">
      <div class="header">
        <p class="muted">
          {explanation.estimated
            ? t('Estimated SHAP values. Test rows explained: {0}.', rows.length)
            : `Exact SHAP values for ${counted(rows.length, 'test row')}.`}
        </p>
        {task === 'multiclass' && (
          <Dropdown
            label="Class"
            value={explanation.class ?? ''}
            options={classes}
            onChange={onClass}
          />
        )}
      </div>
      <div class="cards">
        <ShapSummary explanation={explanation} />
        <ShapDependence explanation={explanation} />
        <ShapRow explanation={explanation} />
      </div>
    </div>
  );
}

export function Explanations({ runId }: { runId: string }): VNode {
  const [chosen, choose] = useState<string>();
  const [attempt, setAttempt] = useState(0);
  const answer = host.useAnswer('explain', { run_id: runId, class: chosen }, attempt);
  return (
    <Loaded
      state={answer}
      waiting="Working out SHAP values…"
      onRetry={() => setAttempt(attempt + 1)}
    >
      {(explanation) => <Plots explanation={explanation} onClass={choose} />}
    </Loaded>
  );
}
