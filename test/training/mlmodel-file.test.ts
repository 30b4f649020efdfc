import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readMlModel } from '../../src/training/mlmodel-file.ts';
import { scratchFolder } from '../support/folders.ts';

const TEXT = `flavors:
  python_function: {}
signature:
  inputs: '[{"name": "ação",
    "required": true}]'
`;

function read(content: string | Buffer): ReturnType<typeof readMlModel> {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, 'MLmodel'), content);
  return readMlModel(folder);
}

test.each([
  ['UTF-8', TEXT],
  ['a mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
])('an MLmodel file is read in %s', async (_, content) => {
  expect(await read(content)).toEqual({
    flavors: ['python_function'],
    inputs: [{ name: 'ação', required: true }],
  });
});

test.each([
  ['empty', ''],
  ['in UTF-16, which MLflow cannot read either', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('an MLmodel file is refused if it is %s', async (_, content) => {
  await expect(read(content)).rejects.toThrow('MLmodel is damaged');
});
