import { expect, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import texts from '../../package.nls.json' with { type: 'json' };
import { COMMANDS } from '../../src/extension/commands.ts';

vi.mock('vscode', () => ({}));

const declared = manifest.contributes.commands.map(({ command }) => command);

test('package.json declares exactly the commands that exist', () => {
  const registered = Object.keys(COMMANDS).map((name) => `medallion.${name}`);
  expect(declared.toSorted()).toEqual(registered.toSorted());
});

test('menus, welcome texts and the walkthrough name only those commands', () => {
  const { menus } = manifest.contributes;
  const named = JSON.stringify([menus, texts]).match(/(?<=command(":"|:))medallion\.\w+/g);
  expect(declared).toEqual(expect.arrayContaining(named!));
});
