import { beforeAll, expect, test } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS, loansCsv } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';
import { receiveAlerts } from './receivers.ts';

describeWith([VS_CODE], 'automation, environments and help in the editor', () => {
  const editor = useEditor();
  const folder = scratchFolder({
    ...LOANS,
    'medallion.yaml': `${LOANS['medallion.yaml']}schedule: { cron: '*/2 * * * * *' }\nalerts: {}`,
    'data/3.csv': loansCsv(3, { shift: 40 }),
    '.vscode/settings.json': '{ "medallion.environment": "test" }',
  });
  let window: Workbench;

  beforeAll(async () => {
    await medallion(folder, '--env', 'test', 'run', '--scheduled');
    window = await editor.open(folder);
  });

  async function setWebhook(address: string) {
    await window.command('Medallion: Set a Secret…');
    await window.quickInput.asks('Which secret?');
    await window.quickInput.box.fill('WEBHOOK');
    await window.quickInput.pick('MEDALLION_WEBHOOK_URL');
    await window.quickInput.asks('The address that alerts are posted to');
    await window.quickInput.enter(address);
  }

  test("the environment's alert from while the editor was closed leads to its report", async () => {
    await window.told('loans (test): drift of amount version 1 is RED');
    await window.screenshot('alert');
    await window.answer('drift of amount', 'Drift Report');
    await (await window.view('drift')).getByText('RED').first().waitFor();
  });

  test('a schedule runs with the stored secret, until it is stopped', async () => {
    const { posts } = await receiveAlerts();
    await setWebhook(process.env.MEDALLION_WEBHOOK_URL!);
    writeFiles(folder, { 'sql/errors.sql': 'SELECT nonsense FROM gold.scores' });
    await window.command('Medallion: Start Schedule');
    await window.told('the run failed');
    await eventually(() => posts[0]?.event).toBe('failure');

    await window.page.locator('.statusbar-item .codicon-watch').click();
    await eventually(() => editor.processes('job')).toEqual([]);
  });

  test('a workflow is written and opened', async () => {
    await window.command('Medallion: Generate GitHub Actions Workflow');
    await eventually(() => window.activeTab()).toContain('medallion-loans.yml');
    expect(await window.page.locator('.view-lines').first().innerText()).toContain(
      'workflow_dispatch',
    );
  });

  test('the status bar names the environment, and leads to another and to Doctor', async () => {
    const status = window.page.locator('.statusbar-item', { hasText: 'medalhão' }).first();
    expect(await status.innerText()).toContain('· test');
    await status.click();
    await window.quickInput.pick('Select Environment…');
    await window.quickInput.pick('prod');
    await eventually(() => status.innerText()).toContain('· prod');

    await window.clear();
    await window.command('Medallion: Doctor');
    expect(await window.told('Project:')).toContain('errors.sql:1');
    await window.page
      .locator('.panel .view-lines')
      .getByText(/0.of.3.tables.built/)
      .waitFor();
    await window.screenshot('doctor');
  });

  test('the walkthrough opens, with its pictures', async () => {
    await window.command('Welcome: Open Walkthrough...');
    await window.quickInput.pick('Get Started with Medallion');
    await window.page.getByText('Run the pipeline').first().waitFor();
    const picture = window.page.locator('.getting-started-media img');
    await eventually(() => picture.evaluate((image: any) => image.naturalWidth)).toBeGreaterThan(0);
    await window.screenshot('walkthrough');
  });
});
