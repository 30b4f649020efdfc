import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { normal, seededRandom } from '../../src/core/random.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { answerDialog, button, chooseFromFileMenu } from '../exploring/support/actions.ts';
import { copyOf } from '../faults/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, SHARED, sharedPath } from '../support/prerequisites.ts';
import { scratchProject } from '../support/engine.ts';
import { medallion, useEditor, VS_CODE } from './support/editor.ts';
import { accessibilityFaults, card, expectChart, openTab, tableRows } from './support/views.ts';
import { eventually, PATIENCE, textsOf, type Workbench } from './support/workbench.ts';

/** Synthetic customers, each in twelve months. Whether one defaults is a toss of a coin. */
function repeatedCustomers() {
  const random = seededRandom(1);
  const rows = Array.from({ length: 400 }, (_, customer) => {
    const traits = [Math.exp(8 + normal(random) / 2), 18 + 62 * random(), 20_000 * random()];
    const defaulted = Number(random() < 0.3);
    return Array.from({ length: 12 }, (_, month) =>
      [customer, 202401 + month, ...traits, 5000 * random(), defaulted].map(Math.round).join(),
    );
  });
  return ['customer_id,month,income,age,credit,balance,defaulted', ...rows.flat()].join('\n');
}

const CUSTOMERS_YAML = `name: customers
tables:
  bronze.rows: { source: rows.csv }
models:
  risk:
    table: bronze.rows
    task: classification
    target: defaulted
    key: [customer_id, month]
    learners: { gradient_boosting: {} }
    gates: ['auc >= 0.7']
`;

/** Synthetic loans. Month 2 defies the model, month 3 has no labels and a new unit, month 4 is tiny. */
function changingLoans() {
  const random = seededRandom(2);
  const rows = [3000, 1500, 1500, 20].flatMap((count, month) =>
    Array.from({ length: count }, () => {
      const [debt, income] = [normal(random), normal(random)];
      const late = Number((month === 1 ? 0 : debt - income) + normal(random) > 0.5);
      // Any more of them, and the estimate of the whole report would be withheld.
      const isInCents = month === 2 && Math.abs(debt) < 0.1;
      return [month + 1, debt, isInCents ? 100 * income : income, month < 2 ? late : ''].join();
    }),
  );
  return ['month,debt,income,late', ...rows].join('\n');
}

const LOANS_YAML = `name: loans
tables:
  bronze.rows: { source: rows.csv }
models:
  late:
    table: bronze.rows
    where: month = 1
    exclude: [month]
    task: classification
    target: late
    learners: { linear: {} }
    promote: auto
    monitor: { period: month }
`;

describeWith([VS_CODE], 'verdicts', () => {
  const editor = useEditor();
  let window: Workbench;

  const findingsShown = async () =>
    textsOf(card(await window.view('run'), 'Findings').locator('.notice'));

  async function openPromote() {
    await button(await window.view('run'), 'Promote…').click();
    await window.quickInput.asks('serious finding');
    expect(await window.quickInput.box.getAttribute('placeholder')).not.toContain(
      'No check failed',
    );
    return window.quickInput.rows();
  }

  describe('the same customers on both sides of the split', () => {
    const folder = scratchFolder({
      'medallion.yaml': CUSTOMERS_YAML,
      'rows.csv': repeatedCustomers(),
    });
    const stage = async () => (await medallion(folder, 'models'))[0].versions[0].stage;
    let message: string;

    test('Run Pipeline does not call the version ready, and shows why', async () => {
      window = await editor.open(folder);
      await window.showSideBar();
      await window.command('Medallion: Run Pipeline');
      const told = await window.told('risk version 1 is in Staging');
      expect(told).toMatch(/serious finding.*Group leakage \(customer_id\)/);

      const { findings } = await medallion(folder, 'validate', 'risk');
      ({ message } = findings.find(({ kind }) => kind === 'group_leakage'));
      await window.answer('risk version 1 is in Staging', 'Show Findings');
      expect(await answerDialog(window, 'OK')).toContain(message);
    });

    test("the run's page opens with the finding, and gives each metric its interval", async () => {
      await window.clear();
      await window.models.row('Version 1').click();
      await eventually(findingsShown).toContain(`Serious: Group leakage customer_id ${message}`);
      const run = await window.view('run');
      await run.getByText(/^Measured on 9\d\d test rows/).waitFor();
      const tiles = await textsOf(run.locator('.tiles .card'));
      expect(tiles).toHaveLength(10);
      for (const tile of tiles) expect(tile).toMatch(/95% interval: [\d.]+ to [\d.]+/);
      await window.screenshot('findings-run');
      expect(await accessibilityFaults(run)).toEqual([]);
      await openTab(run, 'Evaluation');
      await run.getByText('A row is predicted 1 above a probability of 0.5.').waitFor();
    });

    test('Promote shows it in full and asks again, though every gate passes', async () => {
      const rows = await openPromote();
      expect(rows[0]).toMatch(/^Promote Anyway…/);
      expect(rows.join('\n')).toMatch(/Serious: Group leakage customer_id[^]*PASS auc >= 0.7/);
      await window.screenshot('findings-promote');
      await window.quickInput.pick('Group leakage');
      expect(await answerDialog(window, 'OK')).toContain(message);

      await window.quickInput.pick('Promote Anyway…');
      await window.page.getByText('though its metrics are in doubt?').waitFor();
      await window.screenshot('findings-confirm');
      expect(await answerDialog(window, 'Cancel')).toContain(message);
      expect(await stage()).toBe('Staging');

      await openPromote();
      await window.quickInput.box.press('Enter');
      await answerDialog(window, 'Promote Anyway');
      await window.told('risk version 1 is in Production');
      expect(await stage()).toBe('Production');
    });

    test('once accepted, the finding is shown with its reason', async () => {
      const accept =
        '{ finding: group_leakage, columns: [customer_id], reason: <b>Same</b> customers }';
      writeFileSync(
        path.join(folder, 'medallion.yaml'),
        `${CUSTOMERS_YAML}    accept: [${accept}]\n`,
      );
      await eventually(findingsShown).toContain(
        `Accepted: Group leakage customer_id ${message} Accepted in medallion.yaml: <b>Same</b> customers`,
      );
    });

    test('split by customer, the model is seen to be no better than chance', async () => {
      const grouped = `${CUSTOMERS_YAML}    split: { group: customer_id }\n`;
      writeFileSync(path.join(folder, 'medallion.yaml'), grouped);
      await window.clear();
      await window.command('Medallion: Train');
      expect(await window.told('risk version 2 is in Staging')).toContain(
        'No better than the baseline',
      );
      expect((await findingsShown()).join()).not.toContain('Group leakage');

      const { best } = await medallion(folder, 'train', 'risk');
      const [low, high] = best.intervals.auc;
      // Taken as independent, the 960 rows of these 80 customers would give a width of 0.08.
      expect(high - low).toBeGreaterThan(0.16);
      const tile = (await window.view('run')).getByRole('group', { name: 'auc', exact: true });
      expect(await tile.innerText()).toContain(`${formatNumber(low)} to ${formatNumber(high)}`);
      expect(await tile.innerText()).toContain('The interval includes baseline 0.5');
      await window.screenshot('findings-grouped');
    });
  });

  describe('a model in Production', () => {
    const project = scratchProject({ 'medallion.yaml': LOANS_YAML, 'rows.csv': changingLoans() });
    const released = copyOf(installedPath('test', 'fixtures', '0.1.0', 'project'));

    test('a sound run says that it has no findings', async () => {
      await project.ask('pipeline/run');
      window = await editor.open(project.folder);
      await window.showSideBar();
      await window.models.row('Version 1').click();
      const run = await window.view('run');
      await card(run, 'Findings').getByText('No findings.').waitFor();
      await window.screenshot('findings-none');
      expect(await accessibilityFaults(run)).toEqual([]);
    });

    test('its drift report has the estimate, the flags and the rows left out', async () => {
      await window.models.row('Drift').click();
      const report = await window.view('drift');
      await eventually(() => tableRows(card(report, 'Performance'))).toContainEqual(
        expect.stringMatching(/^auc Worse( 0\.\d+){3}$/),
      );
      await card(report, 'income').getByText('are far outside the training range').waitFor();
      const [trained, , unlabelled, tiny] = await tableRows(card(report, 'Trend'));
      expect(trained).toMatch(/^1 600 2,400 GREEN/);
      expect(unlabelled).toMatch(/^3 1,500 – YELLOW/);
      expect(tiny).toContain('Too few rows to judge');
      await card(report, 'Trend')
        .getByText(/^2: .*auc went from/)
        .scrollIntoViewIfNeeded();
      await window.screenshot('drift-binary');
      expect(await accessibilityFaults(report)).toEqual([]);
    });

    test('what release 0.1.0 stored is shown, and is not said to be free of findings', async () => {
      window = await editor.open(released.folder);
      await window.showSideBar();
      await window.models.row('Version 1').click();
      const run = await window.view('run');
      await run.getByText(/^Measured on \d+ test rows/).waitFor();
      expect(await run.innerText()).not.toMatch(/findings|interval/i);

      await window.models.row('Drift').click();
      const report = await window.view('drift');
      await expectChart(report, 'Predictions');
      expect(await report.innerText()).not.toMatch(/undefined|NaN|Estimated/);
    });
  });

  describeWith([SHARED], 'Lending Club', () => {
    const folder = scratchFolder();

    test('Train a Model… on loan_status is called out for leakage, and fails its gate', async () => {
      const loans = sharedPath('data', 'lending_club', 'lending_club_2007_2011.csv');
      copyFileSync(loans, path.join(folder, 'loans.csv'));
      window = await editor.open(folder);
      await chooseFromFileMenu(window, 'loans.csv', 'Import File');
      await button(await window.view('import'), 'Import').click();
      await window.told('Built 1 table');

      await window.command('Medallion: Train a Model…');
      await window.quickInput.asks('Which column of bronze.loans');
      await window.quickInput.box.fill('loan_status');
      await window.quickInput.pick('loan_status');
      // Several learners on 42,535 rows take longer than any other step of these tests.
      await window.notification('version 1 is in Staging').waitFor({ timeout: 3 * PATIENCE });
      expect(await window.told('version 1 is in Staging')).toMatch(/serious finding.*Leakage/);
      expect(readFileSync(path.join(folder, 'medallion.yaml'), 'utf8')).toContain(
        'serious_findings == 0',
      );
      expect((await findingsShown()).join('\n')).toMatch(/^Serious: Leakage .*recoveries/m);
      await window.screenshot('findings-lending-club');

      const rows = (await openPromote()).join('\n');
      expect(rows).toMatch(/^Promote Anyway… 1 check failed\nSerious: Leakage/);
      expect(rows).toContain('FAIL serious_findings == 0');
      await window.screenshot('findings-lending-club-promote');
    });
  });
});
