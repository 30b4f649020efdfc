import { expect, onTestFinished, test } from 'vitest';
import { deleteAlias, setAlias } from '../../src/registry/aliases.ts';
import {
  deleteRegistryTag,
  setDescription,
  setRegistryTag,
} from '../../src/registry/annotations.ts';
import { deleteVersion, insertVersion } from '../../src/registry/model-versions.ts';
import {
  createRegisteredModel,
  deleteRegisteredModel,
  renameRegisteredModel,
} from '../../src/registry/registered-models.ts';
import { Registry } from '../../src/registry/registry.ts';
import { moveVersion } from '../../src/registry/stages.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchFolder } from '../support/folders.ts';

function modelWith(versions) {
  const tracking = TrackingStore.open(scratchFolder());
  onTestFinished(() => tracking[Symbol.dispose]());
  const { database } = tracking;
  createRegisteredModel(database, { name: 'm' });
  for (let made = 0; made < versions; made++)
    insertVersion(database, { name: 'm', source: 's3://b' });
  const move = (version, stage) =>
    moveVersion(database, { name: 'm', version }, { stage, archive: true });
  return { database, registry: new Registry(tracking), move };
}

test('every change enters the history, which follows a rename and outlasts the model', () => {
  const { database, registry, move } = modelWith(2);
  const first = { name: 'm', version: 1 };
  move(1, 'Staging');
  move(1, 'Production');
  move(2, 'Production');
  setAlias(database, first, 'old');
  deleteAlias(database, 'm', 'old');
  setRegistryTag(database, first, { key: 'k', value: 'v' });
  deleteRegistryTag(database, first, 'k');
  setDescription(database, { name: 'm' }, 'text');
  deleteVersion(database, first);
  renameRegisteredModel(database, 'm', 'n');
  deleteRegisteredModel(database, 'n');

  const lines = registry
    .history('n')
    .map(({ action, version, detail, replaced }) =>
      [action, version, detail, replaced].filter(Boolean).join(' '),
    );
  expect(lines.join('; ')).toBe(
    'create; register 1 s3://b; register 2 s3://b; stage 1 Staging; promote 1; ' +
      'promote 2 1; alias 1 old; unalias 1 old; tag 1 k=v; untag 1 k; describe text; delete 1; ' +
      'rename m to n; delete',
  );
});

test("rolling back follows a client's moves, and passes over a version that was deleted", () => {
  const { database, registry, move } = modelWith(3);
  for (const version of [1, 2, 3]) move(version, 'Production');
  deleteVersion(database, { name: 'm', version: 2 });
  expect(registry.rollback('m')).toEqual({ model: 'm', version: 1, archived: 3 });
});

test('a model made again under the same name has nothing to roll back to', () => {
  const { database, registry, move } = modelWith(2);
  move(1, 'Production');
  deleteRegisteredModel(database, 'm');
  createRegisteredModel(database, { name: 'm' });
  for (const stage of ['None', 'Production'] as const) {
    insertVersion(database, { name: 'm', source: 's3://b', stage });
  }
  expect(() => registry.rollback('m')).toThrow(/no earlier Production version/);
});
