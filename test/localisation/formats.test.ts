import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { pageHtml } from '../../src/extension/panels/page.ts';
import { describeTest } from '../../src/protocol/views-drift.ts';
import { describeImport } from '../../src/protocol/views-exchange.ts';
import * as format from '../../src/protocol/views-format.ts';
import { ENGLISH, setLanguage } from '../../src/protocol/views-language.ts';
import { countRows, driftWord } from '../../src/protocol/views-words.ts';
import { formatFigure } from '../../webviews/charts/figure.ts';
import { sentence } from '../../webviews/shared/sentence.ts';

vi.mock('vscode', () => ({ Uri: { joinPath: (_, name) => name } }));

function speak(tag: string) {
  const file = installedPath('l10n', `bundle.l10n.${tag}.json`);
  setLanguage({ tag, bundle: JSON.parse(readFileSync(file, 'utf8')) });
}

afterEach(() => setLanguage(ENGLISH));

test('a count agrees with its noun, and zero is plural', () => {
  const counts = () => [0, 1, 12_500].map(countRows);
  expect(counts()).toEqual(['0 rows', '1 row', '12,500 rows']);
  speak('pt-br');
  expect(counts()).toEqual(['0 linhas', '1 linha', '12.500 linhas']);
  speak('it');
  expect(counts()).toEqual(['0 righe', '1 riga', '12.500 righe']);
});

test('every kind of figure takes the decimal comma', () => {
  speak('pt-br');
  expect([0.8125, 12_345.6, 1.5e-7].map(format.formatNumber)).toEqual([
    '0,8125',
    '12.346',
    '1,50e-7',
  ]);
  expect(format.formatShare(0.125)).toBe('12,5%');
  expect(format.formatDuration(1500)).toBe('1,5 s');
  expect(format.formatBytes(2_500_000)).toBe('2,5 MB');
  expect(describeTest({ name: 'ks', statistic: 0.25, p_value: 0 })).toBe('KS 0,25 (p < 0,001)');
  expect(formatFigure('-1234567.890', { name: 'total', type: 'DECIMAL(18,3)' })).toBe(
    '-1.234.567,890',
  );
});

test("the engine's ranges do too, but no other label", () => {
  const labels = ['-1.5 to 2.125', '1.2.3', 'v1.5 to v2', '(missing)'];
  expect(labels.map(format.formatRange)).toEqual(labels);
  speak('it');
  expect(labels.map(format.formatRange)).toEqual(['da -1,5 a 2,125', ...labels.slice(1)]);
});

test('dates and lists follow the language too', () => {
  speak('it');
  expect(format.formatTime(new Date(2024, 11, 31, 18, 5).getTime())).toBe('31 dic 2024, 18:05');
  const result = { runs: 2, logged_models: 0, versions: 1, files: 3, known_runs: 0 };
  expect(describeImport(result)).toBe(
    'Importazione completata: 2 esecuzioni, 1 versione di modello e 3 file.',
  );
});

test("a user's text is neither translated nor read as a placeholder", () => {
  speak('it');
  expect(['RED', 'constructor'].map(driftWord)).toEqual(['ROSSO', 'constructor']);
  expect(sentence('{1} di {0}', '{1}', 'x').join('')).toBe('x di {1}');
});

test('no translation can break out of the page that carries it', () => {
  const language = { tag: 'it', bundle: { Rows: '</script><!--<script>' } };
  setLanguage(language);
  const html = pageHtml({ asWebviewUri: String, cspSource: '' }, '', 'table');
  expect(JSON.parse(/id="language">([^<]*)<\/script>/.exec(html)[1])).toEqual(language);
});
