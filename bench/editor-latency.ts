// How long a logged point takes to show in real VS Code: from before the request is sent until the
// line's sparkline has its value. No peer draws in an editor.
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { seededRandom } from '../src/core/random.ts';
import { formatNumber } from '../src/protocol/views-format.ts';
import { inEditor } from '../scripts/lib/editor.ts';
import { benchFolder, scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';
import { pointAt, runIdOf, seedMedallion, syntheticRuns } from './lib/tracking-seed.ts';

const [RUNS, POINTS, TRIES] = [scaled(10_000), scaled(100_000), 40];
const SCRIPT = `with mlflow.start_run():
    mlflow.log_metric("loss", loss, step=step)
    mlflow.log_metric("fresh", value, step=step)
`;

/** Every run is the script's, and the one with the long curve is the newest and still going. */
function makeProject(): string {
  rmSync(benchFolder('editor-latency'), { recursive: true });
  const project = benchFolder('editor-latency');
  writeFileSync(path.join(project, 'medallion.yaml'), 'name: latency\n');
  writeFileSync(path.join(project, 'train.py'), SCRIPT);
  const runs = syntheticRuns(RUNS, POINTS);
  for (const [index, { info, data }] of runs.entries()) {
    data.tags?.push({ key: 'mlflow.source.name', value: 'train.py' });
    if (index === 0) Object.assign(info, { status: 'RUNNING', start_time: Date.now() });
  }
  seedMedallion(project, runs);
  return project;
}

async function serverOf(page: Page): Promise<{ url: string; token: string }> {
  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill('>Medallion: Copy Tracking Lines');
  await page.locator('.quick-input-list').getByText('Copy Tracking Lines').click();
  await page.locator('.notification-toast', { hasText: 'Copied' }).waitFor();
  const lines = await page.evaluate<string>('navigator.clipboard.readText()');
  const [, token = '', url = ''] = /= "(\w+)".*"(http.*)"/s.exec(lines) ?? [];
  return { url, token };
}

/** An expression for the page, which is the time once a sparkline holds this text. */
const timeOfShowing = (text: string): string => `
  [...document.querySelectorAll('.view-line [class*="ced-"]')].some((mark) => {
    const encoded = /base64,([^"]*)/.exec(getComputedStyle(mark, '::after').content)?.[1];
    return atob(decodeURIComponent(encoded ?? '')).includes('>${text}<');
  }) && Date.now()`;

await inEditor(makeProject(), async (page) => {
  await page.locator('.explorer-folders-view').getByText('train.py').click();
  await page.waitForFunction(
    timeOfShowing(formatNumber(Number(pointAt('loss', POINTS - 1).value))),
  );
  const { url, token } = await serverOf(page);
  const random = seededRandom(1);

  async function latency(key: string, attempt: number): Promise<number> {
    // Points must fall anywhere between two of the engine's looks at the store.
    await sleep(250 * random());
    const value = (key === 'loss' ? 100 : 200) + attempt;
    const shown = page.waitForFunction(timeOfShowing(String(value)));
    const point = { ...pointAt(key, POINTS + attempt), value, timestamp: Date.now() };
    const response = await fetch(`${url}/api/2.0/mlflow/runs/log-metric`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
      body: JSON.stringify({ run_id: runIdOf(0), ...point }),
    });
    if (!response.ok) throw new Error(await response.text());
    return Number(await (await shown).jsonValue()) - point.timestamp;
  }

  for (const [key, curve] of Object.entries({ fresh: 'a new curve', loss: `${POINTS} points` })) {
    const times = [];
    for (let attempt = 0; attempt < TRIES; attempt++) times.push(await latency(key, attempt));
    times.sort((a, b) => a - b);
    for (const [which, ours = NaN] of Object.entries({
      median: times[TRIES / 2],
      slowest: times.at(-1),
    })) {
      const name = `A point shows inline: ${curve}, ${RUNS} runs, ${which} of ${TRIES}`;
      reportFigure({ name, ours, unit: 'ms', under: 500 });
    }
  }
});
