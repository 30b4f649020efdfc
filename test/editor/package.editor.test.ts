import { globSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { TARGET } from '../../scripts/lib/vsix.ts';
import { describeWith } from '../support/prerequisites.ts';
import { VS_CODE } from './support/editor.ts';

describeWith([VS_CODE], 'the installed .vsix', () => {
  const installed = () => {
    const [cwd] = globSync(path.join(inject('editorProfile'), 'extensions', 'medallion.*'));
    return globSync('**', { cwd }).filter((file) => statSync(path.join(cwd, file)).isFile());
  };

  test("holds this platform's native modules and no other's", () => {
    expect(
      installed()
        .filter((file) => file.endsWith('.node'))
        .sort(),
    ).toEqual([
      `dist/node_modules/@duckdb/node-bindings-${TARGET}/duckdb.node`,
      `dist/node_modules/better-sqlite3/prebuilds/${TARGET}.node`,
    ]);
  });

  test('holds no Node, no source and no source maps', () => {
    const unwanted = /node-(linux|win|bin)-|(^|\/)bin\/(?!medallion\.js$)|^src\/|\.(map|tsx?)$/;
    expect(installed().filter((file) => unwanted.test(file))).toEqual([]);
  });
});
