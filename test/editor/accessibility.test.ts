import { globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';

const OPENS_OR_CHECKS = /(\w+) = await window\.view\('(\w+)'\)|accessibilityFaults\((\w+)\)/g;

/** The views that a test file opens and then gives to axe. */
function viewsCheckedIn(file: string) {
  const opened = new Map<string, string>();
  const steps = readFileSync(installedPath(file), 'utf8').matchAll(OPENS_OR_CHECKS);
  return [...steps].flatMap(([, variable, view, checked]) => {
    if (view) opened.set(variable, view);
    return opened.get(checked) ?? [];
  });
}

test('some editor test runs axe on each webview', () => {
  const cwd = installedPath();
  const checked = globSync('test/**/*.editor.test.ts', { cwd }).flatMap(viewsCheckedIn);
  const views = globSync('*/main.tsx', { cwd: installedPath('webviews') }).map(path.dirname);
  expect(views).toContain('table');
  expect(views.filter((view) => !checked.includes(view))).toEqual([]);
});
