import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually, textsOf, type Tree, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { NAMES, runExample } from './support.ts';

const IN_ORDER = NAMES.toSorted();

/** Projects have tables and models of the same names, so only one is unfolded at a time. */
async function showOnly(tree: Tree, project: string) {
  for (const name of IN_ORDER) {
    const row = tree.pane.locator('.monaco-list-row[aria-level="1"]', { hasText: name });
    if ((await row.getAttribute('aria-expanded')) === 'true')
      await row.locator('.monaco-tl-twistie').click();
  }
  await eventually(() => tree.rows()).toEqual(IN_ORDER);
  await tree.expand(project);
}

describeWith([VS_CODE], 'the five examples in one workspace', () => {
  const editor = useEditor();
  const workspace = scratchFolder();
  const results = {};
  let window: Workbench;

  beforeAll(async () => {
    for (const name of NAMES) results[name] = await runExample(name, path.join(workspace, name));
    window = await editor.open(workspace);
    // A tree draws only the rows that fit.
    await window.page.setViewportSize({ width: 1440, height: 2200 });
    await window.showSideBar();
  });

  test('each project has its own models under it from the start', async () => {
    const expected = IN_ORDER.flatMap((name) => [
      name,
      ...results[name].models.map(() => expect.stringContaining('version 1 in Production')),
    ]);
    const withoutVersions = async () =>
      (await window.models.rows()).filter((row) => !/^(Version|Drift) /.test(row));
    await eventually(withoutVersions).toEqual(expected);
  });

  test.each(NAMES)(
    '%s shows its tables, runs, Production models, drift and dashboard',
    async (name) => {
      const { tables, models, drift } = results[name];
      const { lakehouse, experiments } = window;
      for (const tree of [lakehouse, experiments, window.models]) await showOnly(tree, name);

      if (name === 'credit-risk') await lakehouse.expand('book');
      await eventually(() => lakehouse.rows()).toEqual(
        expect.arrayContaining(
          tables.map(
            (table) => `${table.name.split('.').at(-1)} ${table.rows.toLocaleString('en')} rows`,
          ),
        ),
      );
      await eventually(() => experiments.rows()).toEqual(
        expect.arrayContaining(
          models.map((model) => expect.stringMatching(`^${model.name} \\w+ \\d`)),
        ),
      );
      await eventually(() => window.models.rows()).toEqual(
        expect.arrayContaining(models.map((model) => `${model.name} version 1 in Production`)),
      );

      await window.models.row('Drift').click();
      const report = await window.view('drift');
      const heading = await report.getByRole('heading', { name: /^Drift of / }).innerText();
      const { status } = drift.find(({ model }) => heading === `Drift of ${model}`);
      expect((await textsOf(report.locator('header .badge')))[0]).toBe(status);
      await window.screenshot(`${name}-drift`);

      await window.command('Medallion: Open Dashboards');
      await window.quickInput.pick(name);
      const dashboard = await window.view('dashboards');
      await dashboard.locator('canvas').first().waitFor();
      await eventually(() => dashboard.locator('.slot-pending').count()).toBe(0);
      expect(await dashboard.getByRole('alert').count()).toBe(0);
      await window.screenshot(`${name}-dashboard`);
      await window.command('View: Close All Editors');
    },
  );
});
