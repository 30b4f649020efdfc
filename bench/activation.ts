// What VS Code itself records of the extension's start: loading its code, and calling it.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { inEditor } from '../scripts/lib/editor.ts';
import { benchFolder } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

const WINDOWS = 5;

const project = benchFolder('activation');
writeFileSync(path.join(project, 'medallion.yaml'), 'name: activation\ntables: {}\n');

await inEditor(project, async (page) => {
  const times = [];
  for (let window = 0; window < WINDOWS; window++) {
    await page.locator('.statusbar-item .codicon-layers').waitFor();
    await page.keyboard.press('F1');
    await page.locator('.quick-input-box input').fill('>Developer: Show Running Extensions');
    await page.locator('.quick-input-list').getByText('Show Running Extensions').click();
    const row = page.locator('.runtime-extensions-editor .extension', { hasText: 'Medallion' });
    times.push(Number(/(\d+)ms/.exec(await row.locator('.activation-time').innerText())?.[1]));
    await page.reload();
  }
  times.sort((a, b) => a - b);
  const name = `Activation, median of ${WINDOWS} windows (${times.join(', ')})`;
  reportFigure({ name, ours: times[Math.floor(WINDOWS / 2)] ?? NaN, unit: 'ms', under: 100 });
});
