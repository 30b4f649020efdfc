import { expect, onTestFinished, test } from 'vitest';
import { candidateVersion, productionVersion } from '../../src/registry/choose-version.ts';
import { Registry } from '../../src/registry/registry.ts';
import { moveVersion } from '../../src/registry/stages.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchFolder } from '../support/folders.ts';

function registryWith(versions) {
  const tracking = TrackingStore.open(scratchFolder());
  onTestFinished(() => tracking[Symbol.dispose]());
  const registry = new Registry(tracking);
  for (let made = 0; made < versions; made++) {
    const runId = tracking.startRun({ experimentId: tracking.experimentId('e'), name: 'run' });
    registry.register('m', { runId, signature: [], recipe: '' });
  }
  return {
    registry,
    move: (version, stage) =>
      moveVersion(tracking.database, { name: 'm', version }, { stage, archive: false }),
    stages: () => registry.versions('m').map(({ stage }) => stage),
    promote: (version, replacing) => registry.promote('m', version, { replacing, checks: [] }),
  };
}

test('promoting archives the version it replaces', () => {
  const { promote, stages } = registryWith(3);
  promote(1, null);
  expect(promote(2, 1)).toEqual({ model: 'm', version: 2, archived: 1 });
  expect(stages()).toEqual(['Archived', 'Production', 'Staging']);
});

test('gates judged against a Production version that has since changed do not count', () => {
  const { promote, stages } = registryWith(2);
  promote(1, null);
  expect(() => promote(2, null)).toThrow(/changed while version 2 was checked/);
  expect(stages()).toEqual(['Production', 'Staging']);
});

test('each rollback goes one promotion further back', () => {
  const { registry, promote, stages } = registryWith(3);
  promote(1, null);
  promote(2, 1);
  promote(3, 2);
  expect([registry.rollback('m').version, registry.rollback('m').version]).toEqual([2, 1]);
  expect(() => registry.rollback('m')).toThrow(/no earlier Production version/);
  expect(stages()).toEqual(['Production', 'Archived', 'Archived']);
});

test('promoting twice does not fall back on an older version in Staging', () => {
  const { registry, promote } = registryWith(2);
  promote(2, null);
  expect(candidateVersion(registry, 'm').version).toBe(2);
});

test('a version with no stage, as a client registers it, is the next candidate', () => {
  const { registry, promote, move } = registryWith(3);
  promote(1, null);
  move(2, 'None');
  move(3, 'Archived');
  expect(candidateVersion(registry, 'm').version).toBe(2);
});

test('what is missing is said with the command that makes it', () => {
  expect(() => productionVersion(registryWith(0).registry, 'm')).toThrow('medallion train m');
  expect(() => productionVersion(registryWith(1).registry, 'm')).toThrow('medallion promote m');
  expect(() => candidateVersion(registryWith(1).registry, 'm', 7)).toThrow('no version 7');
});
