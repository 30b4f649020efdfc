import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation } from '../../src/protocol/explanations.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { Dropdown } from '../shared/controls.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import { host } from './host.ts';
import { ShapDependence } from './shap-dependence.tsx';
import { ShapRow } from './shap-row.tsx';
import { ShapSummary } from './shap-summary.tsx';

function Plots(props: { explanation: Explanation; onClass: (name: string) => void }): VNode {
  const { explanation, onClass } = props;
  const { rows, task, classes = [] } = explanation;
  if (rows.length === 0) return <Empty title={t('There are no test rows to explain.')} />;
  return (
    <div class="stack">
      <div class="header">
        <p class="muted">
          {explanation.estimated
            ? t('Estimated SHAP values. Test rows explained: {0}.', rows.length)
            : plural(
                rows.length,
                'Exact SHAP values for {0} test row.',
                'Exact SHAP values for {0} test rows.',
              )}
        </p>
        {task === 'multiclass' && (
          <Dropdown
            label={t('Class')}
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
      waiting={t('Working out SHAP values…')}
      onRetry={() => setAttempt(attempt + 1)}
    >
      {(explanation) => <Plots explanation={explanation} onClass={choose} />}
    </Loaded>
  );
}
