import { MLFLOW_TAGS } from '../../src/protocol/runs.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { writeFiles } from '../support/folders.ts';

const PICTURE = `<svg xmlns="http://www.w3.org/2000/svg" width="320" height="120">
  <script>document.title = 'ran'</script><circle cx="160" cy="60" r="50" fill="teal"/></svg>`;

const MLMODEL = `signature:
  inputs: '[{"type": "double", "name": "income"}, {"type": "string", "name": "city"}]'
  outputs: '[{"type": "tensor", "tensor-spec": {"dtype": "int64", "shape": [-1]}}]'
`;

/** What a script might log: a parent with four trials, one of which diverged. Gives ids by name. */
export function logSweep(folder: string) {
  using store = TrackingStore.open(folder);
  const experimentId = store.experimentId('tuning');
  const ids: Record<string, string> = { sweep: store.startRun({ experimentId, name: 'sweep' }) };
  const trials = [
    ['shallow', '2', 'adam', (step) => 0.5 + 1 / (1 + step)],
    ['medium', '9', 'sgd', (step) => 0.2 + 2 / (1 + step) + (step === 70 ? 3 : 0)],
    ['deep', '10', 'adam', (step) => 0.1 + Math.abs(step - 40) / 100],
    ['=diverged', '30', 'sgd', (step) => (step < 50 ? 1 + step / 25 : step < 99 ? NaN : -Infinity)],
  ] as const;
  for (const [name, depth, optimiser, loss] of trials) {
    ids[name] = store.startRun({
      ...{ experimentId, name, parentRunId: ids.sweep },
      params: { depth, optimiser, seed: '1' },
      tags: { [MLFLOW_TAGS.commit]: name === 'deep' ? 'b'.repeat(40) : 'a'.repeat(40) },
      metrics: [
        ...Array.from({ length: 100 }, (_, step) => ({ key: 'val_loss', value: loss(step), step })),
        { key: 'accuracy', value: 1 - loss(99) / 2 },
      ],
    });
  }
  for (const id of Object.values(ids)) store.endRun(id, 'FINISHED');
  writeFiles(store.artifactFolder(ids.deep), {
    'notes.html': '<script>alert(1)</script>',
    'config.json': '{"id":1708480568831982966,"rate":1.10}',
    'errors.json': '{"columns":["city","error"],"data":[["Forlì",1.50],["Recife",null]]}',
    'plots/curve.svg': PICTURE,
    'prices.csv': 'city;price\n"São; Paulo";1,5\n',
    'model/MLmodel': MLMODEL,
    'model/weights.bin': new Uint8Array([1, 0, 2]),
  });
  return ids;
}
