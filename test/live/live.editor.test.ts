import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test, vi } from 'vitest';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { PALETTES } from '../../src/extension/live/svg.ts';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { HOUSES_YAML, housesProject } from '../editor/support/houses.ts';
import { eventually, textsOf, Workbench } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { ChartedEditor } from './charted-editor.ts';

const TRAIN = `import math
import mlflow
from report import report

for name, rate, floor in [("fast", 9, 0.1), ("slow", 30, 0.5), ("middling", 16, 0.3)]:
    with mlflow.start_run(run_name=name):
        for step in range(60):
            loss = floor + 2 * math.exp(-step / rate) + 0.05 * math.sin(step * 2)
            mlflow.log_metric("val_loss", loss, step=step)
            mlflow.log_metrics({"auc": 1 - loss / 5, "lr": 0.9**step}, step=step)
            if name == "middling" and step == 39:
                input("Carry on? ")
        # mlflow.log_metric("val_loss", 0)
        mlflow.log_metrics({
            f"f1_{name[0]}": 1 - floor,
            "gap": math.nan if name == "middling" else floor,
        })
        report(floor)
`;

const REPORT = `import mlflow

def report(floor):
    mlflow.log_metric("cost", floor * 100)
`;

// With no kernel here, the cell has to set the tag that MLflow sets in a notebook.
const CELL = `with mlflow.start_run(tags={"mlflow.source.name": "explore.ipynb"}):
    for step in range(20):
        mlflow.log_metric("val_loss", 40 / (step + 1), step=step)`;

const MODEL = `
models:
  price:
    table: bronze.houses
    task: regression
    target: price
    learners:
      linear: {}
      gradient_boosting: { n_estimators: 60 }
`;

const { MLFLOW_DISABLE_TELEMETRY, DO_NOT_TRACK, AWS_EC2_METADATA_DISABLED } = PEER_ENV;
const PATH = [path.dirname(PEER_PYTHON), process.env.PATH].join(path.delimiter);

const settings = (variables = {}) => ({
  '.vscode/settings.json': JSON.stringify({
    // The terminal's text is then in the page.
    'terminal.integrated.gpuAcceleration': 'off',
    'terminal.integrated.env.linux': {
      ...{ PATH, MLFLOW_DISABLE_TELEMETRY, DO_NOT_TRACK, AWS_EC2_METADATA_DISABLED },
      ...variables,
    },
    'editor.minimap.enabled': false,
    // This shows when VS Code has read the settings.
    'window.title': `houses ${Object.keys(variables).join()}`,
  }),
});

describeWith([VS_CODE, PYTHON], "MLflow's client in the editor", () => {
  vi.stubEnv('MEDALLION_PYTHON', PEER_PYTHON);
  const editor = useEditor();
  const cell = {
    cell_type: 'code',
    source: CELL,
    metadata: {},
    outputs: [],
    execution_count: null,
  };
  const launch = {
    name: 'Probe',
    type: 'node',
    request: 'launch',
    runtimeExecutable: process.execPath,
  };
  const project = scratchFolder({
    ...housesProject(),
    ...settings(),
    'medallion.yaml': HOUSES_YAML + MODEL,
    'train.py': TRAIN,
    'report.py': REPORT,
    'other.py': 'import mlflow\n\nwith mlflow.start_run():\n    mlflow.log_metric("val_loss", 7)\n',
    'explore.ipynb': JSON.stringify({
      ...{ nbformat: 4, nbformat_minor: 4, cells: [cell] },
      metadata: { language_info: { name: 'python' } },
    }),
    'probe.cjs': `require('fs').writeFileSync('debugged', process.env.MLFLOW_TRACKING_URI ?? '')`,
    '.vscode/launch.json': JSON.stringify({
      configurations: [{ ...launch, program: '${workspaceFolder}/probe.cjs' }],
    }),
  });
  let window: Workbench;
  let code: ChartedEditor;
  let notebookLines: string;

  const terminal = () => window.page.locator('.terminal-wrapper.active .xterm-rows');
  const address = () => /http:[^"]+/.exec(notebookLines)![0];
  async function type(line: string) {
    await window.page.locator('.terminal-wrapper.active textarea').focus();
    await window.page.keyboard.insertText(line);
    await window.page.keyboard.press('Enter');
  }
  async function newTerminal() {
    await window.command('Terminal: Create New Terminal');
    await eventually(() => terminal().innerText()).toMatch(/^[^\n]*[$#]\s*$/);
  }
  async function copyLines(window: Workbench) {
    await window.command('Medallion: Copy Tracking Lines for a Notebook');
    await window.told('Copied');
    await window.command('Notifications: Clear All Notifications');
    return window.page.evaluate(() => navigator.clipboard.readText());
  }

  beforeAll(async () => {
    window = await editor.open(project);
    code = new ChartedEditor(window.page);
    await code.open('train.py');
  });

  test('serving and looking for runs write nothing', async () => {
    await eventually(() => code.lenses()).toEqual(['No runs yet', 'Train']);
    notebookLines = await copyLines(window);
    expect(readdirSync(project)).not.toContain('.medallion');
  });

  test('a script in a terminal is charted as it runs, with no set-up', async () => {
    await newTerminal();
    await type('python train.py');
    await eventually(() => code.figures()).toEqual([
      '0.5005',
      'auc 0.8999 lr 0.01642',
      'f1_s 0.5',
      '0.5',
    ]);
    await eventually(() => code.lenses()).toEqual([
      'Running · middling',
      'Best val_loss 0.05375',
      'Train',
      'Compare',
    ]);
    const [running, , stale] = await code.sparklines();
    expect(running.svg).toContain(PALETTES.dark.live);
    expect(stale.svg).not.toContain(PALETTES.dark.text);
    await window.screenshot('live-running');

    const hover = await code.hover('"val_loss", loss');
    expect(await textsOf(hover.locator('tbody tr'))).toEqual([
      expect.stringMatching(/^This run middling 0\.5005/),
      'Previous slow 0.7307 this is 0.2303 better',
      'Best ★ fast 0.05375 this is 0.4467 worse',
    ]);

    await type('y');
    await eventually(async () => (await code.figures()).slice(2)).toEqual(['f1_m 0.7', 'NaN']);
    await eventually(async () => (await code.lenses())[0]).toMatch(/^Finished · middling · \d/);
  });

  test('charts follow edits and the theme', async () => {
    await code.line('import math').click();
    await window.page.keyboard.press('End');
    await window.page.keyboard.insertText('\n\nmlflow.log_metric("gap", 0)');
    await eventually(async () =>
      (await code.sparklines()).map((it) => /"\w+/.exec(it.code)![0]),
    ).toEqual(['"gap', '"val_loss', '"auc', '"f1_', '"gap']);
    await window.page.keyboard.press('ControlOrMeta+/');
    await eventually(() => code.figures()).toHaveLength(4);

    await window.useTheme('light');
    await eventually(async () => (await code.sparklines())[0].svg).toContain(PALETTES.light.line);
    await window.useTheme('high-contrast');
    await eventually(async () => (await code.sparklines())[0].svg).toContain(
      PALETTES.contrastDark.line,
    );
    await window.useTheme('dark');
  });

  test('the link that the client prints opens the run, from a terminal or a browser', async () => {
    const printed = terminal().locator('> div', { hasText: 'View run middling' });
    const link = /http:\S+/.exec(await printed.innerText())![0];
    const box = (await printed.boundingBox())!;
    await window.page.mouse.move(box.x + 400, box.y + box.height / 2, { steps: 3 });
    await window.page.getByText('Open Run', { exact: true }).click();
    await eventually(() => window.activeTab()).toBe('Run: middling');
    await window.clear();

    const page = await window.page.context().newPage();
    await page.goto(link);
    const uri = await page.getByRole('link', { name: 'Open in VS Code' }).getAttribute('href');
    await page.close();
    await window.command('Developer: Open URL');
    await window.quickInput.enter(uri!);
    await window.page.getByRole('button', { name: 'Open', exact: true }).click();
    await eventually(() => window.activeTab()).toBe('Run: middling');
  });

  test("a module shows its importer's numbers, and another script none", async () => {
    await code.open('report.py');
    await eventually(() => code.figures()).toEqual(['30 via train.py']);
    await code.open('other.py');
    await eventually(() => code.lenses()).toEqual(['No runs yet', 'Train']);
    expect(await code.figures()).toEqual([]);

    await code.lens('Train').click();
    await eventually(() => code.figures()).toEqual(['7']);
  });

  test('the copied lines outlast a restart and a reload, and a cell is charted', async () => {
    await window.command('Medallion: Restart Engine');
    const serves = () =>
      fetch(`${address()}/health`).then(
        ({ ok }) => ok,
        () => false,
      );
    await eventually(() => editor.processes('engine').length === 1 && serves()).toBe(true);
    await window.page.reload();
    await code.open('explore.ipynb');
    await eventually(() => code.lenses()).toEqual(['No runs yet', 'Train']);
    expect(await copyLines(window)).toBe(notebookLines);

    await promisify(execFile)(PEER_PYTHON, ['-c', notebookLines + CELL], {
      env: PEER_ENV,
      cwd: project,
    });
    await eventually(() => code.figures()).toEqual(['2']);
    await window.screenshot('live-notebook');
  });

  test("a debug session gets the address, and the user's own is left alone", async () => {
    const written = (name: string) => {
      const file = path.join(project, name);
      return existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
    };
    await code.open('probe.cjs');
    await window.command('Debug: Start Debugging');
    await eventually(() => written('debugged')).toBe(address());

    writeFiles(project, settings({ MLFLOW_TRACKING_URI: 'sqlite:///own.db' }));
    await eventually(() => window.page.title()).toContain('MLFLOW_TRACKING_URI');
    await newTerminal();
    await type('echo "$MLFLOW_TRACKING_URI$MLFLOW_TRACKING_TOKEN" > echoed');
    await eventually(() => written('echoed')).toBe('sqlite:///own.db');
    await window.command('View: Show Explorer');
  });

  test('a model trains from its lens, and each learner is charted', async () => {
    await code.open('medallion.yaml');
    await code.lens('Train').click();
    await window.told('is in Staging');
    await window.clear();
    await code.open('medallion.yaml');
    await eventually(() => code.figures()).toEqual([
      expect.stringMatching(/rmse [\d.]+/),
      expect.stringMatching(/^valid_loss [\d.,]+ rmse [\d.]+/),
    ]);
    expect((await code.figures()).join().match(/★/g)).toHaveLength(1);
    await eventually(async () => (await code.lenses()).join()).toMatch(
      /^Finished · .*,Best rmse [\d.]+,Train,Compare$/,
    );
    await window.screenshot('live-models');
    await code.lens('Compare').click();
    await (await window.view('comparison')).getByText('gradient_boosting').first().waitFor();
  });

  test('a second window on the project has its own port, and the same token', async () => {
    await using page = await window.page.context().newPage();
    await page.goto(window.page.url());
    const lines = await copyLines(new Workbench(page));
    expect(lines).not.toContain(address());
    expect(lines.replace(/http:[^"]+/, address())).toBe(notebookLines);
    await page.goto('about:blank');
  });

  test('charts can be switched off', async () => {
    await code.open('train.py');
    await eventually(() => code.figures()).toHaveLength(4);
    await window.command('Medallion: Toggle Inline Charts');
    await eventually(async () => [...(await code.figures()), ...(await code.lenses())]).toEqual([]);
    await window.command('Medallion: Toggle Inline Charts');
    await eventually(() => code.figures()).toHaveLength(4);
  });
});
