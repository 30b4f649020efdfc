import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MedallionError } from '../../src/core/errors.ts';
import { substitute } from '../../src/project/params.ts';
import { openProject } from '../support/projects.ts';

function failureOf(yaml, files = {}, params = {}) {
  try {
    openProject({ 'medallion.yaml': yaml, ...files }, params);
  } catch (error: any) {
    expect(error).toBeInstanceOf(MedallionError);
    const { file = '', line, column } = error.location ?? {};
    return {
      reason: error.reason,
      text: `${path.basename(file)}:${line}:${column} ${error.message}`,
    };
  }
  throw new Error('The project loaded.');
}

const MODEL =
  'name: p\ntables:\nmodels:\n  m:\n    table: gold.t\n    task: regression\n    target: y\n';

test.each([
  ['lines that end in CR', 'name: p\rtables:\r  bronze.a:\r    source: a\u00a0b.csv\r'],
  [
    'no-break spaces',
    'name:\u00a0p\ntables:\n\u00a0\u00a0bronze.a:\n    source:\u00a0 a\u00a0b.csv',
  ],
])('a project file may have %s', (_, yaml) => {
  expect(openProject({ 'medallion.yaml': yaml }).tables.get('bronze.a')).toMatchObject({
    source: 'a\u00a0b.csv',
  });
});

describe('a wrong project file', () => {
  test.each([
    ['name: p\ntabels: {}', 'medallion.yaml:2:1 Unknown key "tabels". Did you mean "tables"?'],
    [
      'name: p\ntables:\n  bronze.a:\n    sorce: a.csv',
      'medallion.yaml:4:5 Unknown key "sorce" in tables.bronze.a. Did you mean "source"?',
    ],
    [
      'name: p\ntables:\n  silver.a:\n    sql: SELECT 1\n    expect:\n      - { check: a, onfail: drop }',
      ':6:21 Unknown key "onfail" in tables.silver.a.expect.0. Did you mean "on_fail"?',
    ],
    ['tables: {}', 'medallion.yaml:1:1 "name" is missing. Add it.'],
    ['', '"name" is missing'],
    ['name: p\ntables:\n  iron.a: { sql: SELECT 1 }', ':3:3 "iron.a" is not a valid name.'],
    ['name: p\ntables:\n  gold../x: { sql: SELECT 1 }', '"gold../x" is not a valid name.'],
    ['name: p\ntables:\n  gold.a: {}', ':3:3 gold.a needs one of source, sql and delta.'],
    ['name: p\ntables:\n  gold.a: { source: a, sql: b }', ':3:24 gold.a can have only one of'],
    ['name: p\ntables:\n  gold.a: { sql: a.sql }', ':3:13 There is no file a.sql.'],
    ['name: p\ntables:\n  gold.a: { delta: x, partition_by: [a] }', 'never written'],
    ['name: p\ntables:\n  gold.a: { sql: x }\n  gold.A: { sql: x }', ':4:3 gold.A would hold both'],
    ['name: p\ntables:\n  gold.a: { sql: x }\n  gold.a: { sql: y }', ':4:3 This is not valid YAML'],
    ['name: p\ntables: *nowhere', 'This is not valid YAML'],
    ['name: p\ntables:\n  bronze.a:\n    source: ${dta}/a', ':4:13 "dta" is not declared under'],
    [MODEL.replace('regression', 'regresion'), ':6:5 task cannot be "regresion". Did you mean'],
    [MODEL.replace('    target: y\n', ''), ':4:3 "target" is missing in models.m.'],
    [`${MODEL}    gates: ["auc >> 1"]`, ':8:13 The gate "auc >> 1" needs a metric or a number'],
    [`${MODEL}    promote: [auto]`, ':8:5 promote cannot be a list.'],
    [`${MODEL}    score: { tabel: gold.x }`, 'Did you mean "table"?'],
  ])('%j', (yaml, message) => {
    expect(failureOf(yaml)).toEqual({ reason: 'project', text: expect.stringContaining(message) });
  });

  test('from a newer release is refused', () => {
    expect(failureOf('format: 2\nname: p\nfuture: 1')).toMatchObject({ reason: 'unsupported' });
  });

  test('in a legacy code page is refused at its line', () => {
    const latin1 = Buffer.from("SELECT 1\nWHERE city = 'São Paulo'", 'latin1');
    const { text } = failureOf('name: p\ntables:\n  gold.a: { sql: a.sql }', { 'a.sql': latin1 });
    expect(text).toBe('a.sql:2:1 This file is not UTF-8 text. Save it as UTF-8.');
  });
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('a project file in %s loads', (_, encode) => {
  expect(openProject({ 'medallion.yaml': encode('name: ação\r\ntables:\r\n') }).name).toBe('ação');
});

describe('params', () => {
  const files = {
    'medallion.yaml': `name: p
params: { data: data, code: 007, share: 0.25 }
tables:
  bronze.a:
    source: \${data}/a.csv
  silver.a:
    sql: a.sql
  silver.b:
    sql: |
      SELECT '\${code}', '$\${code}',
             oops
models:
  m:
    table: silver.a
    task: regression
    target: y
    split:
      test: \${share}
`,
    'a.sql': "SELECT '${data}' AS a,\n  ${share} + oops",
  };

  test('fill in settings and queries, and overrides win', () => {
    const { tables, models }: any = openProject(files, { data: 'C:\\a: b #c', share: '0.5' });
    expect(tables.get('bronze.a').source).toBe('C:\\a: b #c/a.csv');
    expect(tables.get('silver.b').sql.text).toContain("SELECT '007', '${code}'");
    expect(models.get('m').split.test).toBe(0.5);
  });

  test('leave each character of a query its place in the file', () => {
    const { tables }: any = openProject(files, { data: 'a\nlong\nvalue' });
    const placeOf = ({ sql }) => sql.locate(sql.text.indexOf('oops'));
    expect(placeOf(tables.get('silver.a'))).toMatchObject({ line: 2, column: 14 });
    expect(placeOf(tables.get('silver.b'))).toMatchObject({ line: 11, column: 14 });
  });

  test('that are not declared cannot be overridden', () => {
    expect(failureOf(files['medallion.yaml'], files, { date: 'x' })).toMatchObject({
      reason: 'usage',
      text: expect.stringContaining('no param "date". Did you mean "data"?'),
    });
  });

  test('map every untouched character back to the template', () => {
    const piece = fc.constantFrom('${a}', '${bb}', 'x', 'y', '\n', 'é');
    fc.assert(
      fc.property(fc.array(piece), fc.nat(5), fc.nat(5), (pieces, a, bb) => {
        const template = pieces.join('');
        const params = { a: '#'.repeat(a), bb: '#'.repeat(bb) };
        const { text, templateOffset } = substitute(template, params, () => expect.fail());
        [...text].forEach((character, offset) => {
          expect(template[templateOffset(offset)]).toBe(character === '#' ? '$' : character);
        });
      }),
      { seed: 1 },
    );
  });
});
