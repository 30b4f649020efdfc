import type { Locator } from 'playwright-core';
import { expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { openTab } from '../editor/support/views.ts';
import { eventually } from '../editor/support/workbench.ts';
import { chooseFromFileMenu, TextEditor } from '../exploring/support/actions.ts';
import { csvOf } from '../serving/shop.ts';
import { describeWith } from '../support/prerequisites.ts';
import { awkwardProject, COLUMNS, MARKUP, quoted, ROWS } from './awkward.ts';

describeWith([VS_CODE], 'markup, quotes, new lines and formulas', () => {
  const editor = useEditor();

  test('stay text in every view', async () => {
    const project = await awkwardProject();
    const [category, number] = [COLUMNS.category, COLUMNS.number].map(quoted);
    project.write({
      'new.csv': csvOf(ROWS.slice(0, 8)),
      'query.sql': `SELECT ${category}, count(*) AS ${number} FROM gold.rows GROUP BY 1`,
    });
    for (const { run_id } of await project.ask('runs/search')) {
      await project.ask('runs/rename', { run_id, name: MARKUP });
    }
    const window = await editor.open(project.folder);
    await window.showSideBar();

    async function expectNoMarkup() {
      for (const frame of window.page.frames()) {
        const count = frame
          .locator('#injected, main script, a[href^="command:y"], a[data-href^="command:y"]')
          .count();
        expect(await count.catch(() => 0)).toBe(0);
      }
    }
    async function expectText(view: Locator, name: string, text = MARKUP) {
      await eventually(() => view.innerText()).toContain(text);
      await expectNoMarkup();
      await window.screenshot(`awkward-${name}`);
    }
    async function opened(command: string, name: string, pick?: string) {
      await window.command(`Medallion: ${command}`);
      if (pick) await window.quickInput.pick(pick);
      return window.view(name);
    }

    const table = await opened('Open Table', 'table', 'gold.rows');
    await expectText(table, 'table');
    for (const tab of ['Profile', 'Quality']) {
      await openTab(table, tab);
      await table.getByRole('grid').waitFor({ state: 'hidden' });
      await expectText(table, tab);
    }
    await window.lakehouse.expand('rows');
    await eventually(async () => (await window.lakehouse.rows()).join()).toContain(MARKUP);

    const model = await opened('Open Model', 'model');
    await model.getByRole('button', { name: 'Version 1' }).press('Enter');
    await expectText(model, 'model', `note: ${MARKUP}`);
    await openTab(model, 'History');
    await expectText(model, 'history');
    await openTab(model, 'Errors');
    await expectText(model, 'errors');

    await expectText(await opened('Open Drift Report', 'drift'), 'drift');
    await expectText(await opened('Open A/B Report', 'ab'), 'ab', 'log_loss');
    await expectText(await opened('Open Lineage', 'lineage'), 'lineage', 'gold.rows');
    await expectText(await opened('Open Dashboards', 'dashboards'), 'dashboards');
    await expectText(await opened('Open Run', 'run', '›'), 'run');
    const runs = await opened('Open Run Table', 'runs');
    await expectText(runs, 'runs');
    await runs.getByRole('treegrid').press('Control+a');
    await runs.getByRole('button', { name: 'Compare', exact: true }).click();
    await expectText(await window.view('comparison'), 'comparison');

    await window.command('View: Show Explorer');
    await TextEditor.open(window, 'query.sql');
    await expectText(await opened('Run Query', 'results'), 'results');
    await chooseFromFileMenu(window, 'new.csv', 'Import File');
    await expectText(await window.view('import'), 'import');

    project.replace(
      'medallion.yaml',
      'table: gold.rows',
      `table: gold.rows\n    where: '"[x](command:y)<img id=injected>" > 0'`,
    );
    await window.command('Medallion: Train');
    await window.told('<img id=injected>');
    await expectNoMarkup();
  });
});
