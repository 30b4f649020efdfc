import { expect, test } from 'vitest';
import { z } from 'zod';
import { explainAt, suggestAt } from '../../src/extension/settings/advice.ts';
import type { Schema } from '../../src/extension/settings/json-schema.ts';
import { projectSchema } from '../../src/project/project-schema.ts';

const schema = z.toJSONSchema(projectSchema, { io: 'input', target: 'draft-7' }) as Schema;
const at = (marked: string) => [schema, marked.replace('‸', ''), marked.indexOf('‸')] as const;
const inserts = (marked: string) =>
  suggestAt(...at(marked)).suggestions.map(({ insert }) => insert);

const TABLE = 'name: a\ntables:\n  silver.t:\n    sql: t.sql\n';
const MODEL = 'models:\n  m:\n';

test.each([
  ['‸', 'tables: '],
  ['‸\nname: a', 'tables: '],
  [`${TABLE}    ‸`, 'expect: '],
  [`${TABLE}    ke‸\nmodels:`.replaceAll('\n', '\r\n'), 'key: '],
  [`${TABLE}    ke‸x: [id]`, 'key'],
  [`${TABLE}da‸`, 'dashboards: '],
  [`${TABLE}    expect:\n      - ‸`, 'check: '],
  [`${TABLE}    expect:\n      - check: a\n        ‸`, 'on_fail: '],
  [`${TABLE}    expect:\n      - { check: a, ‸ }`, 'on_fail: '],
  [`${TABLE}    expect:\n      - { check: a, on_fail: ‸ }`, 'drop'],
  [`${TABLE}    options: { decimal: ‸ }`, '","'],
  [`${MODEL}    task: re‸`, 'regression'],
  [`${MODEL}    split:\n      stratify: ‸`, 'false'],
  [`${MODEL}    learners:\n      ‸`, 'gradient_boosting: '],
  [`${MODEL}    learners:\n      linear:\n        l1: { ‸ }`, 'log: '],
  ['dashboards:\n  A page:\n    charts:\n      - title: a\n        type: ‸', 'scatter'],
])('%j offers %j', (marked, insert) => {
  expect(inserts(marked)).toContain(insert);
});

test('a key that is already there is not offered again', () => {
  expect(inserts(`${TABLE}    ‸`)).not.toContain('sql: ');
});

test.each([
  `${TABLE}    # ‸`,
  `${TABLE}    description: ‸`,
  `${TABLE}    description: |\n      ‸`,
  `${TABLE}  ‸`,
  'constructor:\n  ‸',
])('%j offers nothing', (marked) => {
  expect(inserts(marked)).toEqual([]);
});

test.each([
  [`${TABLE}    k‸ey: [id]`, 'One row is kept per key.'],
  [
    `${MODEL}    prom‸ote: auto`,
    expect.stringContaining('One of: manual, auto, challenger. Default: manual.'),
  ],
  [`${TABLE}    key: [i‸d]`, undefined],
  [`${TABLE}    unkn‸own: 1`, undefined],
])('the hover in %j', (marked, expected) => {
  expect(explainAt(...at(marked))).toEqual(expected);
});
