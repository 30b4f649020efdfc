import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { answerDialog } from './support/actions.ts';

const YAML = `name: shop
tables:
  silver.orders: { sql: FROM range(3) }
  gold.totals: { sql: SELECT count(*) AS n FROM silver.orders }
`;

describeWith([VS_CODE], "a table's menu", () => {
  const editor = useEditor();

  test('renames a table, and drops one that is no longer declared', async () => {
    const folder = scratchFolder({ 'medallion.yaml': `${YAML}  gold.draft: { sql: SELECT 1 a }` });
    await medallion(folder, 'build');
    writeFiles(folder, { 'medallion.yaml': YAML });
    const window = await editor.open(folder);
    await window.showSideBar();
    await eventually(() => window.lakehouse.rows()).toContain('draft no longer declared');

    await window.lakehouse.chooseFromMenu('orders', 'Rename Table…');
    await window.quickInput.asks('The new name of silver.orders');
    await window.quickInput.enter('silver.sales');
    await window.page.locator('.monaco-dialog-box').waitFor();
    expect(await answerDialog(window, 'Rename')).toContain('will use the new name: gold.totals');
    await window.told('Renamed silver.orders to silver.sales.');
    await eventually(() => window.lakehouse.rows()).toContain('sales 3 rows');
    expect(readFileSync(path.join(folder, 'medallion.yaml'), 'utf8')).toBe(
      YAML.replaceAll('orders', 'sales'),
    );
    await window.screenshot('table-undeclared');

    await window.lakehouse.chooseFromMenu('draft', 'Drop Table…');
    expect(await answerDialog(window, 'Drop')).toContain('Nothing in the project depends on it.');
    await window.told('Dropped gold.draft.');
    await eventually(() => window.lakehouse.rows()).not.toContain('draft no longer declared');
  });
});
