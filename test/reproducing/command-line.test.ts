import { execFileSync } from 'node:child_process';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandLine, parameterValues } from '../../src/project/mlproject/command-line.ts';
import { readMlproject } from '../../src/project/mlproject/entry-points.ts';
import { scratchFolder } from '../support/folders.ts';

const folder = scratchFolder({
  'dados.csv': '',
  MLproject: `entry_points:
  main:
    parameters:
      alpha: { type: float, default: 1.0 }
      epochs: { type: int, default: 010 }
      shuffle: { default: true }
      data: path
    command: python train.py {alpha}
`,
  'broken/MLproject': 'entry_points:\n  main:\n    parameters: {}\n',
});
const [main] = readMlproject(path.join(folder, 'MLproject')).entryPoints;

test('defaults are as they were written, and paths become absolute', () => {
  expect(Object.fromEntries(parameterValues(main, { data: 'dados.csv' }, folder))).toEqual({
    ...{ alpha: '1.0', epochs: '010', shuffle: 'True' },
    data: path.join(folder, 'dados.csv'),
  });
});

test.each([
  [{}, 'main needs a value for data'],
  [{ data: 'absent.csv' }, 'data must be a file or folder here'],
  [{ alpha: '0,5' }, 'alpha must be a number, such as 0.5'],
  [{ epochs: '1.5' }, 'epochs must be a whole number'],
  [{ alfa: '1' }, 'no parameter "alfa"'],
])('%j is refused', (given, words) => {
  expect(() => parameterValues(main, given, folder)).toThrow(words);
});

test('mistakes in the file are named', () => {
  expect(() => readMlproject(path.join(folder, 'broken', 'MLproject'))).toThrow(
    expect.objectContaining({
      message: expect.stringContaining('command'),
      location: expect.objectContaining({ line: 2 }),
    }),
  );
  expect(() => commandLine('run {beta}', new Map())).toThrow('uses {beta}');
});

test.skipIf(process.platform === 'win32')(
  'a value stays one piece of text, however it is quoted',
  () => {
    const piece = fc.constantFrom(...' \n\'"\\$`;&|*~#!{}é', '$(echo x)', '${HOME}', '{v}');
    const command = `printf '%s\\0' {v} "<{v}>" '<{v}>' --v={v} "it's \\" {v}" '\\'{v} {{v}}`;
    const property = fc.property(fc.string({ unit: piece }), (v) => {
      const { program, args } = commandLine(command, new Map([['v', v]]));
      const printed = execFileSync(program, args, { encoding: 'utf8' }).split('\0');
      expect(printed).toEqual([
        v,
        `<${v}>`,
        `<${v}>`,
        `--v=${v}`,
        `it's " ${v}`,
        `\\${v}`,
        '{v}',
        '',
      ]);
    });
    fc.assert(property, { seed: 6, numRuns: 40 });
  },
);

test('for cmd, a value is quoted or else refused', () => {
  const script = (v) => commandLine('run {v} "a {v}"', new Map([['v', v]]), 'win32').args.at(-1);
  expect(script('C:\\My Data\\')).toBe('"run "C:\\My Data\\\\" "a C:\\My Data\\\\""');
  for (const value of ['%PATH%', 'a"b', 'a&b', 'a\nb'])
    expect(() => script(value)).toThrow('On Windows');
});
