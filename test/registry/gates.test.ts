import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseGate } from '../../src/project/gate-syntax.ts';
import { judgeGate } from '../../src/registry/gates.ts';

const HERE = { file: 'medallion.yaml', line: 1, column: 1 };
const candidate = { auc: 0.7, ks: NaN, r2: -0.5 };
const NONE = { kind: 'none' };
const measured = (metrics, more = {}) => ({ kind: 'measured', metrics, ...more });
const judge = (text, production: any = NONE) =>
  judgeGate(parseGate(text, HERE), { candidate, production });

test.each([
  ['auc >= 0.7', NONE, 'PASS', '0.7 >= 0.7'],
  ['auc > .7', NONE, 'FAIL', '0.7 > 0.7'],
  ['r2>-1e0', NONE, 'PASS', '-0.5 > -1'],
  ['auc >= production.auc - 0.01', measured({ auc: 0.705 }), 'PASS', '0.7 >= 0.695'],
  ['auc >= production.auc - 0.01', measured({ auc: 0.8 }), 'FAIL', '0.7 >= 0.79'],
  ['auc >= production.auc', NONE, 'NOT_APPLICABLE', 'No other version'],
  [
    'auc >= production.auc',
    { kind: 'unmeasured', reason: 'It needs a lost column.' },
    'FAIL',
    'lost column',
  ],
  ['auc >= production.auk', measured({ auc: 0.1 }), 'FAIL', 'Did you mean "auc"?'],
  [
    'auc >= production.auc',
    measured({ auc: 0.6 }, { candidate: { auc: 0.5 }, rows: 90 }),
    'FAIL',
    '0.5 >= 0.6, on the 90 rows',
  ],
  [
    'auc >= 0.7',
    measured({ auc: 0.6 }, { candidate: { auc: 0.5 }, rows: 90 }),
    'PASS',
    '0.7 >= 0.7',
  ],
  ['ks != 0', NONE, 'FAIL', 'NaN'],
  ['0 / 0 != 1', NONE, 'FAIL', 'NaN'],
  ['gini >= production.gini', NONE, 'FAIL', 'no metric "gini"'],
  ['constructor > 0', NONE, 'FAIL', 'no metric "constructor"'],
])('%s with Production %j is %s', (text, production, status, detail) => {
  expect(judge(text, production)).toEqual({
    name: text,
    status,
    passed: status !== 'FAIL',
    detail: expect.stringContaining(detail),
  });
});

test.each([
  '',
  'auc',
  'auc = 1',
  'auc >= 0,7',
  '(auc > 1',
  'auc > 1 > 0',
  'a.b > 1',
  '('.repeat(9999),
])('a malformed gate is refused (%#)', (text) =>
  expect(() => parseGate(text, HERE)).toThrow(/gate/),
);

test('arithmetic follows the usual precedence', () => {
  const { expression } = fc.letrec<any>((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 1, max: 9 }).map(String),
      fc
        .tuple(tie('expression'), fc.constantFrom(...'+-*/'), tie('expression'))
        .map((p) => p.join(' ')),
      tie('expression').map((inner) => `- (${inner})`),
    ),
  }));
  fc.assert(
    fc.property(expression, (text) => {
      const value = new Function(`return ${text}`)();
      fc.pre(Number.isFinite(value));
      expect(judge(`${text} == ${value}`).status).toBe('PASS');
    }),
    { seed: 1 },
  );
});
