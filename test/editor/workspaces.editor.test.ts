import { readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { useEditor, VS_CODE } from './support/editor.ts';
import { ownProfile } from './support/profile.ts';
import { housesProject } from './support/houses.ts';
import { eventually, type Workbench } from './support/workbench.ts';

describeWith([VS_CODE], 'a workspace of several projects, untrusted at first', () => {
  let profile: string;
  const editor = useEditor({ trusted: false, profile: () => (profile = ownProfile()) });
  const workspace = scratchFolder({
    ...housesProject('north'),
    ...housesProject('teams/risk/south'),
  });
  const filesOf = (project: string) => readdirSync(path.join(workspace, project)).sort();
  const UNTOUCHED = ['houses.csv', 'large.sql', 'medallion.yaml'];
  let window: Workbench;

  beforeAll(async () => {
    window = await editor.open(workspace);
    await window.showSideBar();
  });

  test('nothing is run until the folder is trusted', async () => {
    await window.lakehouse.pane.getByText('until you trust its folder').waitFor();
    // Only an extension that has activated can show its log.
    await window.command('Medallion: Show Log');
    await window.page.locator('.output-view').waitFor();
    await window.screenshot('untrusted');

    expect(editor.processes('engine')).toEqual([]);
    expect(filesOf('north')).toEqual(UNTOUCHED);
    await window.command('View: Toggle Panel Visibility');
  });

  test('once it is, every project shows, at any depth', async () => {
    await window.lakehouse.pane.getByRole('button', { name: 'Manage Workspace Trust' }).click();
    await window.page
      .getByRole('button', { name: /^Trust\b/ })
      .first()
      .click();

    await eventually(() => window.models.rows()).toEqual([
      ...['north', 'No models yet'],
      ...['south teams/risk', 'No models yet'],
    ]);
    expect(editor.processes('engine')).toHaveLength(1);
  });

  test('a command asks which project, and touches only that one', async () => {
    await window.clear();
    await window.command('Medallion: Build Tables');
    await window.quickInput.asks('Which project?');
    await window.quickInput.pick('south');
    await window.told('Built 2 tables');

    const houses = async () => (await window.lakehouse.rows()).filter((row) => /^houses/.test(row));
    await eventually(houses).toEqual(['houses not built', 'houses 1,200 rows']);
    expect(filesOf('north')).toEqual(UNTOUCHED);
    await window.screenshot('several-projects');
  });

  test('projects that are added, moved or deleted are followed', async () => {
    const projects = async () => (await window.models.rows()).filter((row) => !/^No/.test(row));
    writeFiles(workspace, housesProject('east'));
    await eventually(projects).toEqual(['east', 'north', 'south teams/risk']);

    renameSync(path.join(workspace, 'teams'), path.join(workspace, 'units'));
    await eventually(projects).toEqual(['east', 'north', 'south units/risk']);

    for (const name of ['east', 'north']) rmSync(path.join(workspace, name), { recursive: true });
    await eventually(async () => (await window.lakehouse.rows()).slice(0, 2)).toEqual([
      'Bronze',
      'houses 1,200 rows',
    ]);
  });

  test('a Node that cannot run the engine is passed over, with a word', async () => {
    writeFiles(path.join(profile, 'data', 'Machine'), {
      'settings.json': JSON.stringify({ 'medallion.nodePath': path.join(workspace, 'node') }),
    });

    await window.told(/could not start on .*node, so it runs on VS Code's own Node/);
    await window.command('Medallion: Build Tables');
    await window.told('already up to date');
    await eventually(() => editor.processes('engine')).toHaveLength(1);
  });
});
