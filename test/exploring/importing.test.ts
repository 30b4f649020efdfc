import path from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import manifest from '../../package.json' with { type: 'json' };
import { IMPORTED_ENDINGS, sourceFor, tableNameFor } from '../../src/extension/imports/names.ts';
import { addSourceTable, parseTypedOptions } from '../../src/project/add-source.ts';

test.each([
  ['Vendas Março (2).CSV.gz', 'bronze.vendas_marco_2'],
  ['2024 report.xlsx', 'bronze.data_2024_report'],
  ['売上データ.json', 'bronze.売上データ'],
  ['---.csv', 'bronze.data'],
  ['sales.csv', 'bronze.sales_2'],
])('%s is offered as %s', (file, table) => {
  expect(tableNameFor(file, ['bronze.Sales'])).toBe(table);
});

test('a source is relative only where it moves with the project', () => {
  const [file, project] = [path.resolve('/w/data/a.csv'), path.resolve('/w/project')];
  expect(sourceFor(file, project, true)).toBe('../data/a.csv');
  expect(path.resolve(sourceFor(file, project, false))).toBe(file);
});

test("the Explorer's menu is offered for the same files as the dialog", () => {
  const [{ when }] = manifest.contributes.menus['explorer/context'];
  expect(when).toContain(`(${IMPORTED_ENDINGS.join('|')})`);
});

test('typed options become settings, and empty ones are left to detection', () => {
  const typed = { delimiter: '\\t', header_row: '0', sheet: '2024', encoding: '' };
  expect(parseTypedOptions(typed)).toEqual({ delimiter: '\t', header_row: 0, sheet: '2024' });
  expect(() => parseTypedOptions({ header_row: 'top' })).toThrow(/^header_row: /);
});

test('a table is added under the comments, with only the options that were set', () => {
  const text = '# Mine.\nname: a\ntables: {} # none yet\n';
  const { offset, remove, insert } = addSourceTable(text, 'bronze.a', 'a #1.csv', { sheet: '' });
  const edited = text.slice(0, offset) + insert + text.slice(offset + remove);
  expect(parse(edited).tables).toEqual({ 'bronze.a': { source: 'a #1.csv' } });
  expect(edited).toMatch(/# Mine\.[^]*# none yet/);
  expect(() => addSourceTable(text, 'raw.a', 'a.csv', {})).toThrow('A table is named bronze.NAME');
});
