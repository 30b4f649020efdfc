import { afterAll, beforeAll, expect, test } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually, type Workbench } from '../editor/support/workbench.ts';
import { serveHere, TOKEN } from '../serving/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';
import { experiment, run } from './mlruns.ts';
import { mockServer } from './support.ts';

const MLPROJECT = {
  MLproject: `name: tutorial
entry_points:
  main:
    parameters: { alpha: { type: float, default: 0.5 }, note: string }
    command: '"${process.execPath}" log.mjs {alpha} {note}'
`,
  'log.mjs': `const { MLFLOW_TRACKING_URI: url, MLFLOW_TRACKING_TOKEN: token, MLFLOW_RUN_ID: run_id } = process.env;
const [value, note] = process.argv.slice(2);
await fetch(url + '/api/2.0/mlflow/runs/log-metric', {
  method: 'POST',
  headers: { Authorization: 'Bearer ' + token, 'Content-Type': 'application/json' },
  body: JSON.stringify({ run_id, key: 'rmse', value: Number(value), timestamp: Date.now() }),
});
console.log('Trained with', note);
`,
};

describeWith([VS_CODE], "other people's runs, and running ours again", () => {
  const editor = useEditor();
  const folder = scratchFolder({
    ...LOANS,
    ...MLPROJECT,
    ...experiment(1, 'earlier'),
    ...run('a', { name: 'first try', files: { 'artifacts/a.txt': '' } }),
  });
  let window: Workbench;
  let server, host;

  beforeAll(async () => {
    await medallion(folder, 'train', 'amount');
    [window, server] = await Promise.all([editor.open(folder), serveHere()]);
    host = new URL(server.url).host;
  });
  afterAll(() => server?.[Symbol.asyncDispose]());

  async function connect(url: string, token: string) {
    await window.command('Medallion: Connect to an MLflow Server…');
    await window.quickInput.asks("The server's address");
    await window.quickInput.enter(url);
    await window.quickInput.pick('Token');
    await window.quickInput.asks('Your token');
    await window.quickInput.enter(token);
  }

  test("the workspace's mlruns is offered, and imported", async () => {
    await window.showSideBar();
    await window.experiments.row('amount').waitFor();
    // The other trees need its room. Folding it later would move rows under the mouse.
    await window.lakehouse.pane.locator('.pane-header').press('Enter');
    await window.told('There are MLflow runs in mlruns');
    await window.screenshot('offer');
    await window.answer('There are MLflow runs', 'Import Runs');
    await window.told('Imported 1 run and 1 file.');
    await window.experiments.row('first try').waitFor();
  });

  test('a server is kept only once it accepts the token', async () => {
    await connect(server.url, 'mistyped');
    await window.told(`${server.url} wants a valid token`);
    expect((await window.experiments.rows()).join()).not.toContain(host);
    await connect(server.url, TOKEN);
    await window.told(`Connected to ${host}`);
    await window.models.row(host).waitFor();
  });

  test('a version is pushed, and promoted there', async () => {
    await window.models.chooseFromMenu('Version 1', 'Push Model Version to Server…');
    await window.quickInput.pick(host);
    await window.answer('amount is now on', 'Open Run');
    await (await window.view('run')).getByText('rmse').first().waitFor();

    await window.models.expand(host);
    await window.models.row('amount', 1).click();
    await window.models.row('Version 1', 1).hover();
    await window.models.row('Version 1', 1).getByRole('button', { name: 'Promote' }).click();
    await window.quickInput.asks('No gate is judged');
    await window.screenshot('promote-on-server');
    await window.quickInput.pick('Promote to Production');
    await eventually(() => window.models.rows()).toEqual([
      ...['amount not in Production', expect.stringContaining('Staging'), `${host} MLflow server`],
      ...['amount version 1 in Production', expect.stringContaining('Production')],
    ]);
    await window.experiments.expand(host);
    await window.experiments.row('loans', 1).click();
    await window.experiments.row('linear').waitFor();
  });

  test('a run is reproduced while a server keeps silent', async () => {
    let held;
    const silent = await mockServer((_, response, count) =>
      count === 1 ? {} : void (held = response),
    );
    const label = new URL(silent.url).host;
    await connect(silent.url, 'any');
    await window.told(`Connected to ${label}`);
    await window.experiments.expand(label);
    await window.experiments.row('Loading…').waitFor();

    await window.experiments.chooseFromMenu('amount', 'Reproduce Run');
    await window.told('Reproduced: every metric is identical.');
    await window.experiments.row('amount', 1).waitFor();
    held.writeHead(401).end();
    // On a slow machine the wait has run out by now.
    await eventually(async () => (await window.experiments.rows()).join()).toMatch(
      /Wants a valid token|It did not answer/,
    );
    await window.screenshot('servers');

    await window.experiments.chooseFromMenu(label, 'Disconnect from Server');
    await eventually(async () => (await window.experiments.rows()).join()).not.toContain(label);
    await window.command('Medallion: Disconnect from Server');
    await eventually(async () => (await window.experiments.rows()).join()).not.toContain(host);
  });

  test('an MLproject entry point asks for its parameters, and logs here', async () => {
    await window.command('Medallion: Run MLproject Entry Point…');
    await window.quickInput.pick('main');
    await window.quickInput.asks('alpha (float)');
    expect(await window.quickInput.box.inputValue()).toBe('0.5');
    await window.quickInput.box.fill('0,25');
    await window.quickInput.asks('alpha must be a number');
    await window.screenshot('parameter');
    await window.quickInput.enter('0.25');
    await window.quickInput.asks('note (string)');
    const note = '${env:HOME}; $(two words)';
    await window.quickInput.enter(note);
    await window.told('main has finished.');
    await window.screenshot('entry-point');
    expect(await medallion(folder, 'runs', '--filter', "run_name = 'main'")).toMatchObject([
      { status: 'FINISHED', params: { alpha: '0.25', note }, metrics: { rmse: 0.25 } },
    ]);
  });
});
