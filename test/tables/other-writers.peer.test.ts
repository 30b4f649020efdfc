import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { landingProject } from './landing-project.ts';

function shared(settings = {}) {
  const silver = { 'silver.s': { sql: 'SELECT id, v FROM bronze.t' } };
  const project = landingProject({ 'd1.csv': 'id,v\n1,10\n2,20\n' }, settings, silver);
  const deltaRs = (name: string, ...steps: object[]) => {
    const table = path.join(project.folder, 'lakehouse', name);
    return askPeer(
      'other_writer.py',
      steps.map((step) => ({ table, ...step })),
    );
  };
  return { ...project, deltaRs };
}

describeWith([PYTHON], 'what another tool wrote', () => {
  test('a table at a declared path is not overwritten, moved or deleted', async () => {
    const project = shared();
    await project.deltaRs('bronze/t', { append: [{ id: 9, v: 90 }] });
    for (const table of [{ source: 'landing/*.csv', key: ['id'] }, { sql: 'SELECT 1 id, 1 v' }]) {
      project.declare(table);
      await expect(project.build({ force: true, discard_missing: true })).rejects.toThrow(
        'Another tool wrote the table',
      );
    }
    await expect(
      project.ask('tables/rename', { from: 'bronze.t', to: 'bronze.u' }),
    ).rejects.toThrow('Another tool wrote');
    expect(await project.ask('tables/drop', { table: 'bronze.t' })).toMatchObject({
      deletes_files: false,
    });
    expect(existsSync(path.join(project.folder, 'lakehouse/bronze/t/_delta_log'))).toBe(true);
    expect(await project.build()).toEqual([]);
    expect(await project.values('v', 'silver.s')).toEqual([90]);
  });

  test('its rows and its column stay through loads', async () => {
    const project = shared();
    await project.build();
    await project.deltaRs('bronze/t', { append: [{ id: 9, v: 90, label: 'checked' }] });
    project.replace('medallion.yaml', 'SELECT id, v', 'SELECT id, v, label');
    project.land({ 'd2.csv': 'id,v\n3,30\n' });
    expect(await project.build()).toEqual([]);
    expect(await project.values('label', 'silver.s')).toEqual([null, null, null, 'checked']);

    project.change({ options: { types: { v: 'DOUBLE' } }, key: ['id'] });
    await project.build({ force: true });
    expect(await project.values('label')).toEqual([null, null, null, 'checked']);
  });

  test('what it filled in on loaded rows stops their reload', async () => {
    const project = shared();
    await project.build();
    await project.deltaRs(
      'bronze/t',
      { append: [{ id: 9, v: 90, label: 'checked' }] },
      { update: { label: "'odd'" }, where: 'id = 1' },
    );
    await expect(project.build({ force: true })).rejects.toThrow(
      'Another writer filled the column "label" in 1 row from landing/d1.csv',
    );
    expect(await project.build({ force: true, discard_missing: true })).toEqual([
      expect.stringMatching(/replaces what another writer did .* version 2 \(UPDATE by delta-rs/),
    ]);
  });

  test('a rebuild says that it replaces its commit, and stops for its column', async () => {
    const project = shared();
    await project.build();
    await project.deltaRs('silver/s', { append: [{ id: 9, v: 90 }] });
    expect(await project.build()).toEqual([
      expect.stringMatching(/silver.s replaced what another writer did in version 1 \(WRITE by/),
    ]);
    expect(await project.values('id', 'silver.s')).toEqual([1, 2]);
    expect(await project.build()).toEqual([]);

    await project.deltaRs('silver/s', { append: [{ id: 9, v: 90, label: 'checked' }] });
    await expect(project.build()).rejects.toThrow('Another writer added "label" to silver.s');
    await project.build({ tables: ['silver.s'], discard_missing: true });
    expect(await project.values('id', 'silver.s')).toEqual([1, 2]);
  });

  test('its CHECK constraint stops a load with advice that works', async () => {
    const project = shared();
    await project.build();
    await project.deltaRs('bronze/t', { constraint: { pos: 'v > 0' } });
    project.land({ 'd2.csv': 'id,v\n3,30\n' });
    await expect(project.build()).rejects.toThrow(/DROP CONSTRAINT pos.*check: "v > 0"/);
    await project.deltaRs('bronze/t', { drop_constraint: 'pos' });
    project.change({ expect: [{ check: 'v > 0', on_fail: 'fail' }] });
    await project.build();
    expect(await project.values('v')).toEqual([10, 20, 30]);
  });
});
