import { cpSync, readdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { restoreTable } from '../../src/lakehouse/delta/restore.ts';
import { writeCheckpoint } from '../../src/lakehouse/delta/write-checkpoint.ts';
import { commitWrite } from '../../src/lakehouse/delta/write.ts';
import { Session } from '../../src/lakehouse/duckdb.ts';
import { loadSource } from '../../src/lakehouse/ingest/load.ts';
import { findSourceFiles } from '../../src/lakehouse/ingest/source-files.ts';
import { scratchFolder } from '../support/folders.ts';
import { database, landing, session } from './support.ts';

const SOURCE = 'in/*.csv';

async function loaded(files: Record<string, string> = { a: 'id,v\n1,10\n', b: 'ID,V\n2,20\n' }) {
  const named = Object.entries(files).map(([name, text]) => [`in/${name}.csv`, text]);
  const project = landing(SOURCE, Object.fromEntries(named));
  await project.load();
  const file = (name: string) => path.join(project.folder, 'in', `${name}.csv`);
  return { ...project, file, remove: (name: string) => rmSync(file(name)) };
}

describe('a second load', () => {
  it('reads only a new file, in one commit', async () => {
    const project = await loaded();
    project.write({ 'in/c.CSV': 'v,id\n30,3\n' });
    expect(await project.isLoaded()).toBe(false);
    const { steps, ...result } = await project.load();
    expect(result).toMatchObject({ version: 1, rows: 3, types: { id: 'BIGINT', v: 'BIGINT' } });
    expect(steps.every((step) => step.endsWith('in/c.CSV'))).toBe(true);
    expect(await project.lines('*')).toEqual(['1|10|in/a.csv', '2|20|in/b.csv', '3|30|in/c.CSV']);
  });

  it("replaces a changed file's rows, though its size and time are the same", async () => {
    const project = await loaded();
    utimesSync(project.file('a'), 1000, 1000);
    expect(await project.load()).toMatchObject({ version: 0, skipped: true, steps: [] });
    project.write({ 'in/a.csv': 'id,v\n1,11\n' });
    utimesSync(project.file('a'), 1000, 1000);
    await project.load();
    expect(await project.lines()).toEqual(['2|20', '1|11']);
  });

  it('has nothing to do in a copy of the project', async () => {
    const copy = scratchFolder();
    cpSync((await loaded()).folder, copy, { recursive: true });
    expect(await landing(SOURCE, {}, copy).isLoaded()).toBe(true);
  });

  it('keeps the rows of removed files and says so', async () => {
    const project = await loaded();
    rmSync(path.join(project.folder, 'in'), { recursive: true });
    expect(await project.load()).toMatchObject({
      rows: 2,
      skipped: true,
      warnings: ['The table keeps the rows of in/a.csv, in/b.csv, which are no longer there.'],
    });
  });

  it('points out a renamed file', async () => {
    const project = await loaded();
    renameSync(project.file('a'), project.file('z'));
    expect((await project.load()).warnings[0]).toMatch(/in\/z.csv is the same as in\/a.csv/);
  });

  it('keeps the rows of removed files when the options change', async () => {
    const project = await loaded();
    project.remove('a');
    const { types, rows, warnings } = await project.load({ types: { v: 'DOUBLE' } });
    expect([types.v, rows]).toEqual(['DOUBLE', 2]);
    expect(warnings[0]).toMatch(/keeps the rows of in\/a.csv.*earlier options/);
  });

  it('takes a new partitioning and description without losing removed files', async () => {
    const project = await loaded();
    project.remove('a');
    const settings = { partitionBy: ['ID'], description: 'Sales' };
    expect(await project.load({}, settings)).toMatchObject({ rows: 2, skipped: false });
    expect(await project.table.snapshot(session)).toMatchObject({
      partitionColumns: ['id'],
      description: 'Sales',
    });
    project.write({ 'in/b.csv': 'id,v\n2,21\n' });
    await project.load({}, settings);
    expect(await project.lines()).toEqual(['1|10', '2|21']);
  });

  it('changes nothing if any file is bad', async () => {
    const project = await loaded();
    const before = readdirSync(project.table.folder);
    project.write({ 'in/c.csv': 'id,v\n3,30\n', 'in/d.csv': 'id,v\n4,40\n5,5,5\n6,6\n' });
    await expect(project.load()).rejects.toThrow(/in\/d.csv, line 3/);
    expect(readdirSync(project.table.folder)).toEqual(before);
  });

  it('loads a file once when two loads race', async () => {
    const project = await loaded();
    project.write({ 'in/c.csv': 'id,v\n3,30\n' });
    using other = await Session.open(database);
    const { table, folder } = landing(SOURCE, {}, project.folder);
    const rival = loadSource(other, table, folder, SOURCE, {}, { task: silentTask() });
    const results = await Promise.all([project.load(), rival]);
    expect(results.map(({ version, rows }) => [version, rows])).toEqual([
      [1, 3],
      [1, 3],
    ]);
  });
});

it('names a skipped row, however many files have a title', async () => {
  const titled = Array.from({ length: 30 }, (_, n) => [`in/${n}.csv`, `Sales\nid,v\n${n},2\n`]);
  const project = landing(SOURCE, {
    ...Object.fromEntries(titled),
    'in/z.csv': 'id,v\n1,2,3\n4,5\n',
  });
  expect((await project.load({ bad_rows: 'skip' })).warnings.slice(10)).toEqual([
    expect.stringContaining('20 more warnings'),
    expect.stringContaining('in/z.csv, line 2'),
  ]);
});

describe('later files', () => {
  it('add columns before _file, and widen numbers', async () => {
    const project = await loaded();
    project.remove('a');
    project.write({ 'in/c.csv': 'id,v,note\n3,0.5,x\n' });
    await project.load();
    expect(await project.lines('*')).toEqual([
      '1|10.0|∅|in/a.csv',
      '2|20.0|∅|in/b.csv',
      '3|0.5|x|in/c.csv',
    ]);
  });

  it('turn a column into the text that earlier files had, and back once mended', async () => {
    const project = await loaded({ a: 'id,v\n1,1.50\n2,NA\n' });
    project.write({ 'in/b.csv': 'id,v\n3,TO\n' });
    expect((await project.load()).warnings.join()).toContain('"v" changes from DOUBLE to VARCHAR');
    expect(await project.lines('v')).toEqual(['1.50', 'NA', 'TO']);
    project.write({ 'in/b.csv': 'id,v\n3,2\n' });
    await project.load();
    expect(await project.lines('v')).toEqual(['1.5', '∅', '2.0']);
  });

  it('give a type to a column that had no values', async () => {
    const project = await loaded({ a: 'id,v\n1,NA\n' });
    project.remove('a');
    project.write({ 'in/b.csv': 'id,v\n2,2024-01-31\n' });
    expect((await project.load()).types.v).toBe('DATE');
    expect(await project.lines()).toEqual(['1|∅', '2|2024-01-31']);
  });

  it('never round a long id', async () => {
    const project = await loaded({ a: 'k,id\nx,1708480568831982966\n' });
    project.remove('a');
    project.write({ 'in/b.csv': 'k,id\ny,1.5\n' });
    await project.load();
    expect(await project.lines('id')).toEqual(['1708480568831982966', '1.5']);
  });

  it('follow the habits that earlier files proved', async () => {
    const project = await loaded({ a: 'd;v\n31/01/2024;1,5\n' });
    project.remove('a');
    project.write({ 'in/b.csv': 'd;v\n01/02/2024;1.234\n' });
    await project.load();
    expect((await project.lines()).at(-1)).toBe('2024-02-01|1234.0');
  });
});

describe('the record of loaded files', () => {
  it('survives compaction and a checkpoint, and goes back with a restore', async () => {
    const project = await loaded();
    project.write({ 'in/c.csv': 'id,v\n3,30\n' });
    await project.load();
    await compactTable(session, project.table);
    await writeCheckpoint(session, await project.table.snapshot(session));

    const reopened = landing(SOURCE, {}, project.folder);
    expect(await reopened.isLoaded()).toBe(true);
    reopened.write({ 'in/b.csv': 'id,v\n2,21\n' });
    await reopened.load();
    expect(await reopened.lines()).toEqual(['1|10', '3|30', '2|21']);

    await restoreTable(session, reopened.table, 0);
    await reopened.load();
    expect(await reopened.lines()).toEqual(['1|10', '2|21', '3|30']);
  });

  it('is refused if a newer release wrote it', async () => {
    const project = await loaded();
    const properties = { 'medallion.source': '{"format":2}' };
    await commitWrite(session, project.table, [], { mode: 'append', properties });
    await expect(project.load()).rejects.toThrow(/newer Medallion/);
  });
});

describe('findSourceFiles', () => {
  const folder = scratchFolder(
    Object.fromEntries(
      [
        'a [1]/x (2).csv',
        'a [1]/k[1].csv',
        'b/~$x.xlsx',
        'b/x.xlsx',
        'b/y.parquet',
        't/_delta_log/0.json',
        't/p.parquet',
      ].map((name) => [name, '']),
    ),
  );
  const names = async (source: string) =>
    (await findSourceFiles(session, folder, source)).map(({ name }) => name);

  it('takes brackets and parentheses in real names as they are', async () => {
    expect(await names('a [1]/k[1].csv')).toEqual(['a [1]/k[1].csv']);
    expect(await names('a [1]/* (2).csv')).toEqual(['a [1]/x (2).csv']);
  });

  it("passes over lock files and Delta tables' own files", async () => {
    expect(await names('**/*.{xlsx,parquet,json}')).toEqual(['b/x.xlsx', 'b/y.parquet']);
  });

  it('says what is wrong with a source that names no file', async () => {
    await expect(names('c/*.csv')).rejects.toMatchObject({ reason: 'not-found' });
    await expect(names('b')).rejects.toThrow('"b/*.csv"');
  });
});
