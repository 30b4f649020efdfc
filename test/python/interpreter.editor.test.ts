import path from 'node:path';
import { expect, test } from 'vitest';
import { PEER_PYTHON } from '../../scripts/lib/python.ts';
import { VS_CODE, useEditor } from '../editor/support/editor.ts';
import { expectChart, openTab } from '../editor/support/views.ts';
import { eventually } from '../editor/support/workbench.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { AMOUNT, pythonProject } from './support.ts';

describeWith([VS_CODE, PYTHON], 'Python in the editor', () => {
  const editor = useEditor();

  test('the interpreter is shown and can be changed, and then trains', async () => {
    const learners = { ridge: { use: 'python:sklearn.linear_model.Ridge' } };
    const window = await editor.open(pythonProject({ m: { ...AMOUNT, learners } }).folder);
    const status = window.page.locator('.statusbar-item', { hasText: 'Medallion Python' });
    const environment = path.dirname(path.dirname(PEER_PYTHON));

    await status.click();
    await window.quickInput.asks('Python for Medallion');
    await window.quickInput.enter(environment);
    await eventually(() => status.innerText()).toContain(path.basename(environment));

    await window.command('Medallion: Train');
    await window.told('m version 1 is in Staging');
    const run = await window.view('run');
    await openTab(run, 'Explanations');
    await expectChart(run, 'What drives predictions');
    expect(await run.innerText()).toContain('Estimated SHAP values');
    await window.screenshot('python-explanations');
  });
});
