import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import type { DriftReport } from '../../protocol/drift.ts';
import { describeMissing, describeTest, formatPsi } from '../../protocol/views-drift.ts';
import { counted } from '../../protocol/views-format.ts';
import type { Context } from '../context.ts';
import { driftVerdict } from '../describe.ts';
import { EXIT } from '../terminal.ts';
import { figure, paragraphs, table } from '../text.ts';

const MOST_FEATURES_SHOWN = 10;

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

function describeDrift(report: DriftReport): string {
  const { score, features, performance, periods } = report;
  const columns = [{ ...score, name: '(score)' }, ...features.slice(0, MOST_FEATURES_SHOWN)];
  const hidden = features.length - MOST_FEATURES_SHOWN;
  return paragraphs(
    driftVerdict(report),
    table(
      ['column', 'psi', 'status', 'test', 'missing', 'new categories'],
      columns.map(({ name, psi, status, test, missing, new_categories }) => [
        name,
        formatPsi(psi),
        status,
        test ? describeTest(test) : '',
        describeMissing(missing),
        new_categories.join(', '),
      ]),
    ) + (hidden > 0 ? `\n… and ${counted(hidden, 'more feature')}` : ''),
    performance !== null &&
      table(
        ['metric', 'test rows', counted(performance.rows, 'labelled row')],
        Object.entries(performance.actual).map(([name, now]) => [
          name,
          figure(performance.expected[name]),
          figure(now),
        ]),
      ),
    periods.length > 1 &&
      table(
        ['period', 'rows', 'score psi', 'status'],
        periods.map(({ period, rows, score, status }) => [
          period,
          rows,
          score ? formatPsi(score.psi) : '',
          status ?? 'too few rows',
        ]),
      ),
  );
}
