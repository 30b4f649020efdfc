import { execFileSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { accessibilityFaults, cardTitles } from '../editor/support/views.ts';
import { eventually, type Workbench } from '../editor/support/workbench.ts';
import { describeWith } from '../support/prerequisites.ts';
import { openShop, scoringClient } from './shop.ts';
import { serveHere } from './support.ts';

describeWith([VS_CODE], 'the editor', () => {
  const editor = useEditor();
  let window: Workbench;
  let shop, client;

  beforeAll(async () => {
    shop = await openShop('late');
    await shop.ask('models/train', { model: 'late' }, { depth: '4' });
    window = await editor.open(shop.folder);
  });

  test('reports on an A/B test, and offers to promote its winner', async () => {
    await window.command('Medallion: Open A/B Report');
    const view = await window.view('ab');
    await view.getByText('No A/B test of this model is logged yet.').waitFor();
    await window.screenshot('ab-empty');

    const server = await serveHere(shop.folder);
    await scoringClient(server).challenge('late', '2');
    await scoringClient(server).invoke('late', shop.orders);
    await server[Symbol.asyncDispose]();
    await view.getByRole('button', { name: 'Refresh' }).press('Enter');
    await view.getByText('The challenger has the better auc.').waitFor();
    expect(await cardTitles(view)).toEqual(['auc', 'log_loss', 'accuracy']);
    await view.getByRole('button', { name: 'Promote Version 2' }).waitFor();
    await window.screenshot('ab-report');
    expect(await accessibilityFaults(view)).toEqual([]);
  });

  test('copies a request that its server answers', async () => {
    await window.clear();
    await window.command('Medallion: Copy a Request for a Model');
    await window.quickInput.pick('curl');
    expect(await window.told(/./)).toContain('Copied a request to late');
    const copied = await window.page.evaluate<string>('navigator.clipboard.readText()');
    const answer = execFileSync('sh', ['-c', `${copied} --silent --noproxy 127.0.0.1`]);
    expect(JSON.parse(String(answer)).predictions).toEqual([
      { prediction: expect.any(Boolean), probability: expect.any(Number) },
    ]);
    const [url, token] = [/http:\/\/[^/]+/.exec(copied)[0], /Bearer (\w+)/.exec(copied)[1]];
    client = scoringClient({ url, token });
  });

  test('logs its last predictions when the engine is stopped', async () => {
    await client.invoke('late', [{ ...shop.orders[0], id: 42 }]);
    process.kill(editor.processes('engine')[0], 'SIGTERM');
    await eventually(() => shop.sql('FROM gold.late_predictions WHERE id = 42')).toHaveLength(1);
  });
});
