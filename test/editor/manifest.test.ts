import { expect, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { COMMANDS } from '../../src/extension/commands.ts';

vi.mock('vscode', () => ({}));

const declared = manifest.contributes.commands.map(({ command }) => command);

test('package.json declares exactly the commands that exist', () => {
  const registered = Object.keys(COMMANDS).map((name) => `medallion.${name}`);
  expect(declared.toSorted()).toEqual(registered.toSorted());
});

test('menus and welcome texts name only those commands', () => {
  const { menus, viewsWelcome } = manifest.contributes;
  const named = JSON.stringify([menus, viewsWelcome]).match(/(?<=command(":"|:))medallion\.\w+/g);
  expect(declared).toEqual(expect.arrayContaining(named!));
});
