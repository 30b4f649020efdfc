import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import {
  describeCalibration,
  describeFlags,
  describePerformance,
  headlineOf,
} from '../../protocol/drift-words.ts';
import type { DriftReport, PeriodDrift } from '../../protocol/drift.ts';
import { describeMissing, describeTest, formatPsi } from '../../protocol/views-drift.ts';
import { counted } from '../../protocol/views-format.ts';
import type { Context } from '../context.ts';
import { driftVerdict } from '../describe.ts';
import { EXIT } from '../terminal.ts';
import { figure, paragraphs, table } from '../text.ts';

const MAX_FEATURES_SHOWN = 10;
/** Those of the newest periods. */
const MAX_PERIOD_REASONS_SHOWN = 12;

export function addDriftCommand(program: Command, { ask, terminal }: Context): void {
  program
    .command('drift <model>')
    .description('compare rows with those that the Production version was trained on')
    .option('--where <sql>', 'the rows to check, in place of monitor.where or score.where')
    .option('--out <file>', 'also save the report as one .html file', htmlFile)
    .action(async (model: string, { where, out }: { where?: string; out?: string }) => {
      const report = await ask('models/drift', { model, where });
      if (out !== undefined) {
        await mkdir(path.dirname(out), { recursive: true });
        await writeFile(out, await ask('drift/html', { run_id: report.run_id }));
      }
      const saved = out !== undefined && `Saved the report as ${out}.`;
      terminal.show(report, () => paragraphs(describeDrift(report), saved));
      if (report.status === 'RED') process.exitCode = EXIT.refused;
    });
}

function htmlFile(file: string): string {
  if (!/\.html?$/i.test(file)) throw new InvalidArgumentError('Name a file that ends in .html.');
  return path.resolve(file);
}

/** A table without the columns that no row fills. */
function filledTable(headings: string[], rows: (string | number)[][]): string {
  const filled = <T>(cells: T[]): T[] =>
    cells.filter((_, at) => rows.some((row) => row[at] !== ''));
  return table(filled(headings), rows.map(filled));
}

function describeDrift(report: DriftReport): string {
  const { performance, periods } = report;
  return paragraphs(
    driftVerdict(report),
    describeColumns(report),
    describeMetrics(report),
    (performance && describeCalibration(performance)) ?? false,
    periods.length > 1 && describePeriods(periods),
    periods.length > 1 &&
      periods
        .flatMap(({ period, reasons }) => reasons.map((reason) => `${period}: ${reason}`))
        .slice(-MAX_PERIOD_REASONS_SHOWN)
        .join('\n'),
  );
}

function describeColumns({ score, features }: DriftReport): string {
  const columns = [{ ...score, name: '(score)' }, ...features.slice(0, MAX_FEATURES_SHOWN)];
  const hidden = features.length - MAX_FEATURES_SHOWN;
  const shown = filledTable(
    ['column', 'psi', 'status', 'test', 'missing', 'new categories', 'remark'],
    columns.map((column) => [
      column.name,
      formatPsi(column.psi),
      column.status,
      column.test ? describeTest(column.test) : '',
      describeMissing(column.missing),
      column.new_categories.join(', '),
      describeFlags(column),
    ]),
  );
  return hidden > 0 ? `${shown}\n… and ${counted(hidden, 'more feature')}` : shown;
}

function describeMetrics({ performance, estimate }: DriftReport): string | false {
  const names = Object.keys(performance?.actual ?? estimate ?? {});
  const labelled = counted(performance?.rows ?? 0, 'labelled row');
  const sides = [performance?.expected, performance?.actual, estimate];
  return (
    names.length > 0 &&
    filledTable(
      ['metric', 'test rows', labelled, 'estimated without labels'],
      names.map((name) => [name, ...sides.map((side) => (side ? figure(side[name]) : ''))]),
    )
  );
}

function describePeriods(periods: PeriodDrift[]): string {
  return filledTable(
    ['period', 'rows', 'learned from', 'score psi', 'status', 'estimated', 'measured'],
    periods.map(({ period, rows, learned_rows = 0, score, status, estimate, performance }) => [
      period,
      rows,
      learned_rows > 0 ? learned_rows : '',
      score ? formatPsi(score.psi) : '',
      status ?? 'too few rows',
      headlineOf(estimate),
      describePerformance(performance),
    ]),
  );
}
