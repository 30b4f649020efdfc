import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { accessibilityFaults, card, choose, openTab, tableRows } from '../editor/support/views.ts';
import { eventually, type Workbench } from '../editor/support/workbench.ts';
import { scratchProject } from '../support/engine.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';

describeWith([VS_CODE], "a model's page", () => {
  const editor = useEditor();
  const project = scratchProject(LOANS);
  let window: Workbench;
  let page: Locator;
  const press = (name: string) => card(page, 'Version 1').getByRole('button', { name }).click();

  beforeAll(async () => {
    await project.ask('pipeline/run');
    await project.ask('models/train', { model: 'amount' });
    const forced = { model: 'amount', force: true, reason: '<b>Agreed</b> with risk' };
    await project.ask('models/promote', forced, { least_r2: '0.999' });
    window = await editor.open(project.folder);
    await window.showSideBar();
    await window.models.row('amount').click();
  });

  test('lists the versions, and edits and exports one', async () => {
    page = await window.view('model');
    await page.getByRole('button', { name: 'Version 1' }).press('Enter');
    expect(await tableRows(card(page, 'Signature'))).toEqual(['income DOUBLE', 'city VARCHAR']);
    await press('Alias…');
    await window.quickInput.pick('champion');
    await eventually(() => tableRows(page)).toContainEqual(
      expect.stringMatching(/^Version 1 Archived @champion/),
    );
    await press('Add a Description…');
    await window.quickInput.asks('A description of amount version 1');
    await window.quickInput.enter('The first fit');
    await page.getByText('The first fit').waitFor();
    await press('Set a Tag…');
    await window.quickInput.asks("The tag's name");
    await window.quickInput.enter('team');
    await window.quickInput.asks("The tag's value");
    await window.quickInput.enter('risk');
    await page.getByText('team: risk').waitFor();
    await window.screenshot('model-versions');
    expect(await accessibilityFaults(page)).toEqual([]);

    await press('Export…');
    await window.quickInput.pick('MLflow model');
    await window.quickInput.asks('A new or empty folder');
    await window.quickInput.enter('out');
    await window.told('Exported amount version 1');
    expect(existsSync(path.join(project.folder, 'out', 'MLmodel'))).toBe(true);
  });

  test('tells who changed what and why, with each gate', async () => {
    await openTab(page, 'History');
    await eventually(() => tableRows(page)).toContainEqual(
      expect.stringMatching(
        /2 Forced into Production .*<b>Agreed<\/b> with risk PASS .* FAIL r2 >= 0.999/,
      ),
    );
    await window.screenshot('model-history');
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  test('summarises the errors by a column', async () => {
    await openTab(page, 'Errors');
    await choose(page.locator('.field').first(), 'city');
    const { groups, rows, learned_rows } = await project.ask('models/errors', {
      model: 'amount',
      by: 'city',
    });
    const roma = groups.find(({ value }) => value === 'Roma');
    await eventually(() => tableRows(page)).toContainEqual(
      expect.stringMatching(`^Roma ${roma.rows} `),
    );
    await page.getByText(`Measured on ${rows} rows. ${learned_rows} rows are left out`).waitFor();
    await window.screenshot('model-errors');
    expect(await accessibilityFaults(page)).toEqual([]);
  });
});
