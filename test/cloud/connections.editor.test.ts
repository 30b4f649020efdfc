import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually, type Tree, type Workbench } from '../editor/support/workbench.ts';
import { serveHere } from '../serving/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';
import { stubVariables } from './support/asking.ts';
import { mockDatabricks } from './support/databricks.ts';
import { mockFabric } from './support/fabric.ts';

const WORKSPACE = 'Databricks (DEFAULT)';

describeWith([VS_CODE], 'Databricks and Fabric in the editor', () => {
  let tracking, databricks, fabric;
  // The editor inherits the variables, so the mocks start first.
  beforeAll(async () => {
    [databricks, fabric] = [
      await mockDatabricks((tracking = await serveHere())),
      await mockFabric(),
    ];
    stubVariables({ ...databricks.variables, ...fabric.variables });
  });
  const editor = useEditor();
  const folder = scratchFolder(LOANS);
  let window: Workbench;

  beforeAll(async () => {
    [window] = await Promise.all([editor.open(folder), medallion(folder, 'train', 'amount')]);
    await window.showSideBar();
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    for (const mock of [databricks, fabric]) mock?.close();
    await tracking?.[Symbol.asyncDispose]();
  });

  const tree = async () => (await window.lakehouse.rows()).join('\n');

  /** Opens rows down to the last. VS Code forgets a click that comes while it redraws the tree. */
  async function reveal(within: Tree, ...labels: string[]) {
    await eventually(async () => {
      for (const label of labels.slice(0, -1)) {
        if (await within.row(label).isVisible()) await within.expand(label);
      }
      return within.row(labels.at(-1)!).isVisible();
    }).toBe(true);
  }

  async function connect(system: string, choice: string) {
    await window.command('Medallion: Connect to Spark, Databricks or Fabric…');
    await window.quickInput.asks('Connect to which system?');
    await window.quickInput.pick(system);
    await window.quickInput.pick(choice);
  }

  test('a profile is kept only once the workspace accepts it', async () => {
    await connect('Databricks', 'databricks://stale');
    expect(await window.told('Databricks (stale) does not allow this')).not.toContain('synthetic');
    await connect('Databricks', 'databricks://DEFAULT');
    await window.told(`Connected to ${WORKSPACE}`);
    await window.lakehouse.row(WORKSPACE).waitFor();
    expect(await tree()).not.toContain('stale');
  });

  test('a version is pushed to Unity Catalog, and given an alias there', async () => {
    await window.models.chooseFromMenu('Version 1', 'Push Model Version to Server…');
    await window.quickInput.pick(WORKSPACE);
    await window.quickInput.asks('name in Unity Catalog');
    await window.quickInput.enter('main.risk.amount');
    await window.told('main.risk.amount is now on');
    await reveal(window.models, WORKSPACE, 'main.risk.amount');
    await window.models.expand('main.risk.amount');
    await window.models.row('Version 1', 1).hover();
    await window.models.row('Version 1', 1).getByRole('button', { name: 'Promote' }).click();
    await window.quickInput.asks('Which alias');
    await window.screenshot('alias');
    await window.quickInput.pick('@champion');
    await eventually(async () => (await window.models.rows()).at(-1)).toMatch(
      /^Version 1 @champion · rmse/,
    );
    await reveal(window.experiments, WORKSPACE, '/Users/ana@example.com/loans');
    await window.models.row('Version 1', 1).click();
    await (await window.view('run')).getByText('rmse').first().waitFor();
    await window.screenshot('unity-models');
    await window.clear();
  });

  test('the local tables go on while the catalog loads, is empty or refuses', async () => {
    for (const { pane } of [window.experiments, window.models])
      await pane.locator('.pane-header').press('Enter');
    const held = Promise.withResolvers<void>();
    databricks.meddle = () => held.promise;
    await reveal(window.lakehouse, WORKSPACE, 'Loading…');
    await window.lakehouse.expand('loans');
    await window.lakehouse.row('income').waitFor();
    held.resolve();
    // On a slow machine the wait has run out by now.
    await window.command('Medallion: Refresh Server');
    await reveal(window.lakehouse, 'main', 'sales', 'orders', 'cidade');
    await eventually(async () => {
      for (const name of ['empty', 'locked']) await window.lakehouse.expand(name);
      return tree();
    }).toMatch(/Does not allow this[^]*Nothing here[^]*cidade string/);
  });

  test('a table is previewed, and queried from a file that names its connection', async () => {
    await window.lakehouse.row('orders').click();
    await (await window.view('results')).getByText('7 rows · 2 columns').waitFor();
    await window.screenshot('preview');
    await window.clear();
    await window.lakehouse.chooseFromMenu('orders', 'New Query on Connection');
    await window.page.getByRole('code').getByText('-- connection: databricks').click();
    await window.page.keyboard.press('ControlOrMeta+A');
    await window.page.keyboard.insertText(
      '-- connection: databricks://DEFAULT\nFROM range(100001)',
    );
    await window.page.keyboard.press('ControlOrMeta+Enter');
    await (await window.view('results')).getByText('Only the first 100,000 rows').waitFor();
    await window.screenshot('cut-result');
    await window.page.getByRole('tab', { name: 'Results:' }).click({ button: 'middle' });
    await window.lakehouse.chooseFromMenu(WORKSPACE, 'Disconnect from Server');
    await eventually(tree).not.toContain(WORKSPACE);
  });

  test("a Fabric lakehouse's table is previewed", async () => {
    await connect('Microsoft Fabric', 'Azure credential chain');
    await reveal(window.lakehouse, 'Fabric', 'Análise de Vendas', 'Sales', 'geo', 'cities');
    await window.lakehouse.row('cities').click();
    await eventually(() => window.page.getByRole('tab', { name: 'Preview: cities' }).count()).toBe(
      1,
    );
    await eventually(async () => (await window.view('results')).innerText()).toMatch(
      /1\.10[^]*2 rows/,
    );
    await window.screenshot('fabric');
    await window.command('Medallion: Disconnect from Server');
    await eventually(tree).not.toContain('Fabric');
  });
});
