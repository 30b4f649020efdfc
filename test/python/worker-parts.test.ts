import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sampledShap } from '../../src/learn/sampled-shap.ts';
import { messageReader, messageStart } from '../../src/platforms/python/messages.ts';
import { checkedOutputs, inClassOrder } from '../../src/platforms/python/outputs.ts';
import { missingPackages } from '../../src/platforms/python/packages.ts';

describe("the worker's messages", () => {
  it('arrive whole, after any noise and however they are cut', () => {
    const message = fc.record({
      header: fc.record({ text: fc.string({ unit: 'grapheme' }) }, { noNullPrototype: true }),
      body: fc.uint8Array(),
    });
    const property = fc.property(
      fc.string(),
      fc.array(message),
      fc.integer({ min: 1, max: 99 }),
      (noise, sent, size) => {
        const parts = sent.flatMap(({ header, body }) => [messageStart(header, body), body]);
        const bytes = Buffer.concat([Buffer.from(`${noise}\0medallion\0`), ...parts]);
        const received: object[] = [];
        const feed = messageReader(({ header, body }) =>
          received.push({ header, body: new Uint8Array(body) }),
        );
        for (let at = 0; at < bytes.length; at += size) feed(bytes.subarray(at, at + size));
        expect(received).toEqual(sent);
      },
    );
    fc.assert(property, { seed: 1 });
  });
});

describe('sampled SHAP values', () => {
  const explain = (model: (...cells: number[]) => number, row: number[], background: number[][]) =>
    sampledShap(
      { rows: 1, columns: row.map((cell) => [cell]) },
      { rows: background.length, columns: row.map((_, at) => background.map((each) => each[at]!)) },
      async ({ rows, columns }) =>
        new Float64Array(rows).map((_, at) => model(...columns.map((it) => it[at]!))),
      () => undefined,
    );

  it('are exact where columns act in pairs', async () => {
    const shap = await explain(
      (a, b, c) => a * b + 5 * c,
      [2, 3, 1, 7],
      [
        [0, 0, 0, 0],
        [0, 0, 2, 1],
      ],
    );
    expect([...shap]).toEqual([3, 3, 0, 0, 5]);
  });

  it('add up to the prediction of any model', async () => {
    const model = (a, b, c) => Math.sin(a * b * c) + Math.max(a, c);
    const row = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(
      row,
      fc.array(row, { minLength: 1 }),
      async (cells, background) => {
        const shap = await explain(model, cells, background);
        expect(shap.reduce((a, b) => a + b)).toBeCloseTo(model(...cells), 10);
      },
    );
    await fc.assert(property, { seed: 1 });
  });
});

describe("a logged model's labels", () => {
  const target = (targetType: string, ...classes: string[]) =>
    ({
      task: classes.length > 2 ? 'multiclass' : 'binary',
      target: 'y',
      targetType,
      classes,
    }) as const;

  it.each([
    [['churn', 'stay'], target('VARCHAR', 'stay', 'churn'), [0.25]],
    [['0', '1'], target('VARCHAR', 'stay', 'churn'), [0.75]],
    [['0', '1'], target('BIGINT', '1', '0'), [0.25]],
    [['No', 'Yes'], target('BOOLEAN', 'false', 'true'), [0.75]],
    [['1', '2'], target('DOUBLE', '1.0', '2.0'), [0.75]],
    [['c', 'a'], target('VARCHAR', 'a', 'b', 'c'), [0.75, 0, 0.25]],
  ])('%j are matched to the classes', (labels, classes, expected) => {
    expect([...inClassOrder(Float64Array.of(0.25, 0.75), labels, classes)]).toEqual(expected);
  });

  it('are refused if they are not the classes, and so is NaN', () => {
    const classes = target('VARCHAR', 'a', 'b');
    expect(() => inClassOrder(Float64Array.of(1), ['z'], classes)).toThrow('predicts "z"');
    expect(() => checkedOutputs(Float64Array.of(0, NaN), classes, 'It')).toThrow('predicted NaN');
  });
});

describe('a missing package', () => {
  const python = { executable: 'python3', version: '3.12.1', has_pip: true };

  it.each([
    [python, 'python3 -m pip install scikit-learn==1.5.0 xgboost'],
    [{ ...python, has_pip: false }, 'uv pip install --python python3 scikit-learn==1.5.0 xgboost'],
  ])('ends with the command that installs it', (interpreter, command) => {
    const { message } = missingPackages(
      interpreter,
      ['sklearn', 'xgboost'],
      ['scikit-learn==1.5.0'],
    );
    expect(message.split('run: ')[1]).toBe(command);
  });
});
