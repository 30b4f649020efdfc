import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { accessibilityFaults, card, expectChart } from '../editor/support/views.ts';
import { eventually, textsOf, type Workbench } from '../editor/support/workbench.ts';
import { describeWith } from '../support/prerequisites.ts';
import { profileWithProvider } from './scripted-provider.ts';
import { BY_TOWN, fenced, MARK, openTowns, scriptedEndpoint } from './support.ts';

describeWith([VS_CODE], 'the editor', () => {
  let window: Workbench, view: Locator;
  let towns, model;
  beforeAll(async () => {
    [towns, model] = await Promise.all([openTowns(), scriptedEndpoint()]);
  });
  const editor = useEditor({ profile: () => profileWithProvider(model.url) });

  beforeAll(async () => {
    towns.write({
      'load.py': '',
      '.vscode/settings.json': '{ "medallion.ask.shareValues": true }',
    });
    window = await editor.open(towns.folder);
  });
  afterAll(() => model.close());

  async function ask(question: string) {
    await view.getByRole('textbox', { name: 'Question' }).fill(question);
    await view.getByRole('textbox', { name: 'Question' }).press('Enter');
    return card(view, question);
  }

  test('says how to get a model, and notices when one arrives', async () => {
    await window.command('Medallion: Ask');
    view = await window.view('ask');
    await view.getByText('install Ollama').waitFor();
    await window.screenshot('ask-no-model');
    await window.command('Offer the Scripted Model');
    await view.getByRole('button', { name: 'How many large sales are there?' }).waitFor();
    await view
      .getByText('Parrot (scripted) · The model sees schemas, and no cell values')
      .waitFor();
    await window.screenshot('ask-welcome');
  });

  test('answers after bad SQL, with no value sent whatever the workspace says', async () => {
    model.willSay(
      fenced("FROM 'private.csv'"),
      fenced('SELECT town::INT FROM gold.sales'),
      fenced(BY_TOWN),
    );
    const answer = await ask('Units by town?');
    await answer.getByText(BY_TOWN).waitFor();
    await answer.getByRole('gridcell', { name: `Recife ${MARK}` }).waitFor();
    await expectChart(view, 'Units by town?');
    await window.screenshot('ask-answer');
    expect(await accessibilityFaults(view)).toEqual([]);
    expect(model.heard()).toMatch(/in reais[^]*is not a table[^]*Conversion Error/);
    expect(model.heard()).not.toContain(MARK);
  });

  test('takes a follow-up, and tells when no query works', async () => {
    model.willSay(fenced('DROP TABLE gold.sales'));
    await (await ask('Now drop it')).getByText('Only a query can run here').waitFor();
    await window.screenshot('ask-failed');
    expect(model.seen).toHaveLength(3);
    expect(model.heard()).toContain('Units by town?');
    expect(model.heard()).not.toContain(MARK);
  });

  test('saves an answer as a Gold table and as a chart', async () => {
    await view.getByRole('button', { name: 'Save as Gold Table…' }).press('Enter');
    await window.quickInput.asks("The new table's name");
    await window.quickInput.enter('gold.by_town');
    await eventually(() => towns.sql('FROM gold.by_town').catch(() => [])).toHaveLength(3);

    await window.command('Medallion: Ask');
    await view.getByRole('button', { name: 'Add to Dashboard…' }).press('Enter');
    await window.quickInput.asks("The new dashboard's name");
    await window.quickInput.enter('Towns');
    await window.quickInput.asks("The chart's title");
    await window.quickInput.box.press('Enter');
    await expectChart(await window.view('dashboards'), 'Units by town?');
  });

  test('copies, drags and opens a table as code', async () => {
    await window.clear();
    await window.page.getByRole('treeitem', { name: 'load.py' }).dblclick();
    await window.showSideBar();
    await window.lakehouse.chooseFromMenu('salaries', 'Copy as SQL');
    await eventually(() => window.page.evaluate('navigator.clipboard.readText()')).toBe(
      'SELECT * FROM silver.salaries;\n',
    );

    const { mouse, keyboard } = window.page;
    await window.lakehouse.row('salaries').hover();
    await mouse.down();
    await mouse.move(700, 300, { steps: 3 });
    await keyboard.down('Shift');
    await mouse.move(800, 400, { steps: 3 });
    await mouse.up();
    await keyboard.up('Shift');
    await eventually(async () =>
      (await textsOf(window.page.locator('.view-line'))).join(),
    ).toContain('silver_salaries = DeltaTable(');

    await window.lakehouse.chooseFromMenu('salaries', 'Open in Notebook');
    await window.page.locator('.notebook-editor').first().waitFor();
    const file = path.join(towns.folder, 'notebooks', 'silver-salaries-version-0.ipynb');
    expect(existsSync(file)).toBe(true);
  });
});
