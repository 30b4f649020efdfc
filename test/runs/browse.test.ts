import { describe, expect, test } from 'vitest';
import { scratchProject } from '../support/engine.ts';
import { logSweep } from './sweep.ts';

const project = scratchProject({ 'medallion.yaml': 'name: p\ntables:\n' });
const ids = logSweep(project.folder);
const nameOf = (id) => Object.keys(ids).find((name) => ids[name] === id);
const list = (query = {}) => project.ask('runs/list', { filter: '', summary: 'last', ...query });
const names = async (query) => (await list(query)).runs.map(({ id }) => nameOf(id)).join(' ');
const by = (kind, key, descending = false) => ({ sort: { column: { kind, key }, descending } });

describe('the run table', () => {
  test.each([
    [by('params', 'depth'), 'shallow medium deep =diverged sweep'],
    [by('metrics', 'val_loss'), 'medium shallow deep =diverged sweep'],
    [by('metrics', 'accuracy', true), 'medium shallow deep =diverged sweep'],
    [{ ...by('metrics', 'val_loss'), summary: 'min' }, 'deep medium shallow =diverged sweep'],
    [{ ...by('metrics', 'val_loss', true), summary: 'max' }, 'medium =diverged shallow deep sweep'],
    [{ ...by('attributes', 'run_name'), filter: "params.optimiser = 'adam'" }, 'deep shallow'],
  ])('%j', async (query, expected) => expect(await names(query)).toBe(expected));

  test('knows which columns differ among the runs that pass the filter', async () => {
    const { columns } = await list({ filter: "params.optimiser = 'adam'" });
    const params = columns.filter(({ kind }) => kind === 'params');
    expect(params.map(({ key, differs }) => [key, differs])).toEqual([
      ['depth', true],
      ['optimiser', false],
      ['seed', false],
    ]);
  });

  test('exports whole figures, and text that a spreadsheet will not run', async () => {
    const columns = [
      { kind: 'metrics', key: 'val_loss' },
      { kind: 'params', key: 'depth' },
    ];
    const run_ids = [ids['=diverged'], ids.shallow, ids.sweep];
    expect(await project.ask('runs/csv', { run_ids, columns, summary: 'last' })).toBe(
      `\uFEFFrun_id,name,metrics.val_loss,params.depth\n${run_ids[0]},'=diverged,-Infinity,30\n` +
        `${run_ids[1]},shallow,0.51,2\n${run_ids[2]},sweep,,\n`,
    );
  });

  test('deletes and restores a run with its children', async () => {
    expect(await project.ask('runs/lifecycle', { run_ids: [ids.sweep], to: 'deleted' })).toBe(5);
    expect([await names({}), (await list({ deleted: true })).runs.length]).toEqual(['', 5]);
    await project.ask('runs/lifecycle', { run_ids: [ids.sweep], to: 'active' });
    expect(await project.ask('runs/parents', { run_ids: Object.values(ids) })).toEqual([ids.sweep]);
  });

  test('refuses a note that is too long, where a script would have it cut', async () => {
    const tag = (value) => project.ask('runs/tag', { run_ids: [ids.deep], key: 'note', value });
    await expect(tag('x'.repeat(8001))).rejects.toThrow('8000');
    await expect(tag(null)).resolves.toBeUndefined();
  });
});

describe('curves', () => {
  const overlay = async (request) =>
    (
      await project.ask('runs/overlay', {
        run_ids: [ids.medium],
        key: 'val_loss',
        smoothing: 0,
        ...request,
      })
    )[0];

  test('are the metrics with several points', async () => {
    expect(await project.ask('runs/curveKeys', { run_ids: Object.values(ids) })).toEqual([
      'val_loss',
    ]);
  });

  test('smooth by a weighted mean of the points so far, passing over NaN', async () => {
    const [first, second] = await overlay({ smoothing: 0.5 });
    expect([first.value, second.value]).toEqual([2.2, expect.closeTo((0.5 * 2.2 + 1.2) / 1.5, 12)]);
    const diverged = await overlay({ run_ids: [ids['=diverged']], smoothing: 0.5 });
    expect(diverged.findIndex(({ value }) => Number.isNaN(value))).toBe(50);
  });

  test('zoom to a range and its neighbours', async () => {
    const points = await overlay({ steps: { from: 69, to: 71 } });
    expect(points.map(({ step }) => step)).toEqual([68, 69, 70, 71, 72]);
  });
});

describe("a run's files", () => {
  const preview = (path) => project.ask('runs/preview', { run_id: ids.deep, path });

  test.each([
    ['notes.html', { kind: 'text', text: '<script>alert(1)</script>' }],
    ['config.json', { text: '{\n  "id": 1708480568831982966,\n  "rate": 1.10\n}' }],
    [
      'errors.json',
      {
        table: {
          rows: [
            ['Forlì', '1.50'],
            ['Recife', null],
          ],
        },
      },
    ],
    ['prices.csv', { table: { rows: [['São; Paulo', '1,5']] } }],
    ['plots/curve.svg', { kind: 'image', type: 'image/svg+xml' }],
    ['model/weights.bin', { kind: 'none' }],
    ['gone.txt', { kind: 'none' }],
  ])('%s', async (path, expected) => expect(await preview(path)).toMatchObject(expected));

  test('cannot be left by a path', async () => {
    await expect(preview('../../../../medallion.db')).rejects.toThrow(/path/i);
  });

  test("give a model's signature", async () => {
    expect((await project.ask('runs/lineage', { run_id: ids.deep })).models).toEqual([
      {
        name: 'model',
        inputs: [
          { name: 'income', type: 'double' },
          { name: 'city', type: 'string' },
        ],
        outputs: [{ name: '', type: 'int64 [-1]' }],
      },
    ]);
  });
});
