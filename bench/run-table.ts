// How long the run table takes to open in real VS Code: from the press of its button until its
// cells have their values.
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Page } from 'playwright-core';
import type { MlflowRun } from '../src/tracking/entities.ts';
import { inEditor } from '../scripts/lib/editor.ts';
import { benchFolder, measureCall, median, scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';
import { pointAt, seedMedallion, syntheticRuns } from './lib/tracking-seed.ts';

const [RUNS, COLUMNS, WIDE_RUNS] = [scaled(10_000), scaled(5_000), 20];

function wideRuns(): MlflowRun[] {
  const keys = Array.from({ length: COLUMNS / 2 }, (_, index) => index);
  return syntheticRuns(WIDE_RUNS, 0).map(({ info }, run) => ({
    info,
    data: {
      metrics: keys.map((key) => pointAt(`m${key}`, run + key)),
      params: keys.map((key) => ({ key: `p${key}`, value: String(run + key) })),
    },
  }));
}

async function timeOpening(page: Page): Promise<{ seconds: number }> {
  const pane = page.locator('.sidebar .pane', { hasText: 'Experiments' });
  await pane.hover();
  const button = pane.locator('.pane-header').getByRole('button', { name: 'Open Run Table' });
  const cell = page
    .frameLocator('iframe.webview')
    .frameLocator('#active-frame')
    .locator('[role=gridcell].metrics span');
  await button.hover();
  const taken = await measureCall(async () => {
    await page.mouse.down();
    await page.mouse.up();
    // Playwright's own waiting backs off to half a second, which would be measured too.
    while ((await cell.count().catch(() => 0)) === 0) await page.waitForTimeout(20);
  });
  await page.locator('.tab.active').click({ button: 'middle' });
  await page.locator('iframe.webview').waitFor({ state: 'detached' });
  return taken;
}

for (const [name, runs] of Object.entries({
  [`${RUNS} runs × 25 columns`]: syntheticRuns(RUNS, 0),
  [`${WIDE_RUNS} runs × ${COLUMNS} columns`]: wideRuns(),
})) {
  rmSync(benchFolder('run-table'), { recursive: true });
  const project = benchFolder('run-table');
  writeFileSync(path.join(project, 'medallion.yaml'), 'name: runs\ntables: {}\n');
  seedMedallion(project, runs);
  await inEditor(project, async (page) => {
    await page.locator('.activitybar').getByRole('tab', { name: 'Medallion' }).click();
    await page
      .locator('.sidebar')
      .getByText('run 19')
      .or(page.getByText(`run ${RUNS - 1}`))
      .waitFor();
    const { seconds } = await median(() => timeOpening(page));
    reportFigure({
      name: `The run table opens: ${name}`,
      ours: 1000 * seconds,
      unit: 'ms',
      under: 1000,
    });
  });
}
