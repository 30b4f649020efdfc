import { expect, test } from 'vitest';
import { findBrowser, launchBrowser } from '../../scripts/lib/browser.ts';
import { describeWith } from '../support/prerequisites.ts';
import { serveHere } from './support.ts';

describeWith([{ name: 'a browser', available: Boolean(findBrowser()) }], 'in a browser', () => {
  test("a client's run link offers the editor and a command", async () => {
    await using server = await serveHere();
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    const id = await server.newRun();

    await page.goto(`${server.url}/#/experiments/0/runs/${id}`);
    const link = new URL((await page.getByRole('link').getAttribute('href'))!);
    expect(link.href).toMatch(/^vscode:\/\/medallion\.medallion\/run\?/);
    expect(Object.fromEntries(link.searchParams)).toEqual({ folder: server.folder, id });
    expect(await page.innerText('main')).toContain(`--filter "run_id = '${id}'"`);

    await page.goto(`${server.url}/#/experiments/0`);
    await expect.poll(() => page.innerText('main')).toContain('Experiments view');
    expect(await page.getByRole('link').count()).toBe(0);
  });
});
