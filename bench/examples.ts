/**
 * Each example's Production models on the real files, beside LightGBM or scikit-learn with the same
 * settings, training rows and test rows. The cases are the examples' names.
 */
import { rmSync } from 'node:fs';
import path from 'node:path';
import { createOnRealFiles, REAL_PARAMS } from '../scripts/lib/real-examples.ts';
import { quoteName, quoteText } from '../src/core/sql-text.ts';
import { OpenProject } from '../src/engine/open-project.ts';
import { nameList } from '../src/lakehouse/columns.ts';
import type { ModelVersion } from '../src/protocol/models.ts';
import type { Metrics } from '../src/protocol/runs.ts';
import { originRows } from '../src/training/splits.ts';
import { loadModel } from '../src/training/stored-model.ts';
import { benchFolder, isSelected, measureMedallion, measurePython } from './lib/measure.ts';
import { hasRealData } from './lib/training-rows.ts';

/** Writes a version's own training and test rows, and gives what the peer makes of them. */
async function askPeer(open: OpenProject, version: ModelVersion) {
  const model = await loadModel(open.registry.modelFolder(version), open.platforms);
  const target = quoteName(model.target);
  const positive = model.classes[1];
  const label = positive === undefined ? target : `${target}::VARCHAR = ${quoteText(positive)}`;

  using session = await open.lakehouse.session();
  const part = async (name: 'train' | 'test'): Promise<string> => `
    SELECT ${nameList(model.inputs)}, ${label} AS target, ${name === 'test'} AS is_test
    FROM (${await originRows(open.lakehouse, session, model, name)})`;
  const rows = path.join(open.folder, 'rows.parquet');
  await session.run(
    `COPY (${await part('train')} UNION ALL ${await part('test')}) TO ${quoteText(rows)}`,
  );

  const [run] = open.tracking.search({ run_id: version.run_id ?? '' });
  const { learner, ...settings } = run?.params ?? {};
  const params = Object.fromEntries(
    Object.entries(settings).map(([name, text]) => [name, Number(text) || 0]),
  );
  const { stdout } = measurePython(
    'examples.py',
    JSON.stringify({ rows, task: model.task, learner, params }),
  );
  const peer = learner === 'gradient_boosting' ? 'LightGBM' : 'scikit-learn';
  return { peer, metrics: JSON.parse(stdout) as Metrics };
}

if (hasRealData) {
  console.log('| Example | Model | Winner | Metric | Medallion | Peer | Baseline |');
  console.log('| --- | --- | --- | --- | --- | --- | --- |');
} else {
  console.error('Skipped: this benchmark needs the real data in ../shared/data.');
}

for (const example of Object.keys(REAL_PARAMS).filter((name) => hasRealData && isSelected(name))) {
  const folder = benchFolder('examples', example);
  rmSync(folder, { recursive: true });
  measureMedallion(folder, ...(await createOnRealFiles(folder, example)), 'run');

  using open = new OpenProject(folder, REAL_PARAMS[example]);
  for (const name of open.project.models.keys()) {
    const version = open.registry.production(name);
    if (!version) throw new Error(`${name} is not in Production.`);
    const { peer, metrics } = await askPeer(open, version);
    for (const [metric, theirs] of Object.entries(metrics)) {
      const [ours, baseline] = [metric, `baseline_${metric}`].map((key) =>
        version.metrics[key]?.toFixed(3),
      );
      const cells = [
        example,
        name,
        version.learner,
        metric,
        ours,
        `${theirs.toFixed(3)} (${peer})`,
        baseline,
      ];
      console.log(`| ${cells.join(' | ')} |`);
    }
  }
}
