import { onTestFinished } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { Engine } from '../../src/extension/engine/engine.ts';

/** The built engine, started as the editor starts it and watching `folder` until the test ends. */
export function watchingEngine(folder: string) {
  const changes: string[] = [];
  const engine = new Engine({
    script: installedPath('dist', 'engine.js'),
    runtimes: () => [{ name: 'Node', executable: process.execPath }],
    variables: async () => ({}),
    log: () => {},
    onFallback: () => {},
    onDeath: () => {},
    onChange: ({ topics }) => changes.push(...topics),
  });
  onTestFinished(() => engine.dispose());
  engine.watch([folder]);
  return { engine, changes };
}
