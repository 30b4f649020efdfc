import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ClassificationPlots } from '../../src/protocol/explanations.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { XyPlot, zip } from '../shared/plots.tsx';

interface Props {
  plots: ClassificationPlots;
}

const DIAGONAL = zip([0, 1], [0, 1]);

function KsCard({ plots: { curves } }: Props): VNode | null {
  const [chosen, choose] = useState<string>();
  const curve = curves.find((one) => one.class === chosen) ?? curves[0];
  if (!curve) return null;
  const { threshold, tpr, fpr } = curve.points;
  const classes = curves.map((one) => one.class);
  return (
    <Card
      title="KS"
      hint={t(
        'The widest gap between the two curves is {0}. Wider is better.',
        formatNumber(curve.ks),
      )}
      controls={
        classes.length > 1 && (
          <Dropdown label={t('Class')} value={curve.class} options={classes} onChange={choose} />
        )
      }
    >
      <XyPlot
        unit
        x={t('Probability threshold')}
        y={t('Share of rows above it')}
        marks="line"
        series={[
          { label: t('Class {0}', curve.class), points: zip(threshold, tpr) },
          { label: t('Other rows'), points: zip(threshold, fpr) },
        ]}
      />
    </Card>
  );
}

function ConfusionRow({ name, counts, at }: { name: string; counts: number[]; at: number }): VNode {
  const total = counts.reduce((sum, count) => sum + count, 0) || 1;
  return (
    <tr>
      <th scope="row">{t('Actual {0}', name)}</th>
      {counts.map((count, column) => (
        <td class={column === at ? 'good' : 'bad'} style={{ '--share': count / total }}>
          {formatNumber(count)}
        </td>
      ))}
    </tr>
  );
}

function ConfusionCard({ plots: { task, classes, confusion, threshold = 0.5 } }: Props): VNode {
  const hint = sentences(
    t('Right answers lie on the diagonal.'),
    task === 'binary' &&
      t(
        'A row is predicted {0} above a probability of {1}.',
        classes[1] ?? '',
        formatNumber(threshold),
      ),
  );
  return (
    <Card title={t('Confusion matrix')} hint={hint}>
      <div class="scrolls confusion" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <td />
              {classes.map((name) => (
                <th scope="col">{t('Predicted {0}', name)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {classes.map((name, at) => (
              <ConfusionRow name={name} counts={confusion[at] ?? []} at={at} />
            ))}
          </tbody>
        </table>
      </div>
    </Card>
  );
}

export function ClassificationCards({ plots }: Props): VNode {
  const roc = plots.curves.map((curve) => ({
    label: t('Class {0} (AUC {1})', curve.class, formatNumber(curve.auc)),
    points: zip(curve.points.fpr, curve.points.tpr),
  }));
  const calibration = plots.calibration.map((bin) => ({ x: bin.predicted, y: bin.observed }));
  return (
    <>
      <Card title="ROC" hint={t('The dashed line is chance, and the top left corner is perfect.')}>
        <XyPlot
          unit
          x={t('False positive rate')}
          y={t('True positive rate')}
          marks="line"
          series={roc}
          guide={DIAGONAL}
          named
        />
      </Card>
      <KsCard plots={plots} />
      <Card
        title={t('Calibration')}
        hint={t('On the dashed line, a 70% prediction comes true 7 times in 10.')}
      >
        <XyPlot
          unit
          x={t('Predicted probability')}
          y={t('Observed share')}
          marks="both"
          series={[{ label: t('Test rows'), points: calibration }]}
          guide={DIAGONAL}
        />
      </Card>
      <ConfusionCard plots={plots} />
    </>
  );
}
