import { beforeAll, describe, expect, test } from 'vitest';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import { accessibilityFaults, card, cardTitles } from '../editor/support/views.ts';
import { eventually, Tree, type Workbench } from '../editor/support/workbench.ts';
import { runExample } from '../examples/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { profileWithPack } from './language-packs.ts';

const LANGUAGES = [
  {
    language: 'pt-br',
    models: 'Modelos',
    rows: /^trips \d+\.\d{3} linhas$/,
    live: 'versão 1 em Produção',
    build: 'Construir Tabelas',
    built: 'As tabelas já estavam atualizadas.',
    predictions: 'Previsões',
  },
  {
    language: 'it',
    models: 'Modelli',
    rows: /^trips \d+\.\d{3} righe$/,
    live: 'versione 1 in Produzione',
    build: 'Costruisci tabelle',
    built: 'Le tabelle erano già aggiornate.',
    predictions: 'Previsioni',
  },
];

describeWith([VS_CODE], 'the editor', () => {
  const folder = scratchFolder();

  beforeAll(async () => {
    await runExample('taxi-tips', folder);
  });

  describe.each(LANGUAGES)('in $language', ({ language, ...words }) => {
    const editor = useEditor({ language, profile: () => profileWithPack(language) });
    let window: Workbench;
    let models: Tree;

    test('names its trees and their rows, and groups digits with a point', async () => {
      window = await editor.open(folder);
      await window.showSideBar();
      models = new Tree(window.page, words.models);
      await eventually(() => models.rows()).toContainEqual(expect.stringContaining(words.live));
      await eventually(() => window.lakehouse.rows()).toContainEqual(
        expect.stringMatching(words.rows),
      );
    });

    test('offers a command, and tells its outcome', async () => {
      await window.command(`Medallion: ${words.build}`);
      expect(await window.told(words.built)).toBe(words.built);
    });

    test('shows a webview, with decimal commas', async () => {
      await models.row('Drift').click();
      const report = await window.view('drift');
      await eventually(() => cardTitles(report)).toContain(words.predictions);
      expect(await card(report, words.predictions).innerText()).toMatch(/PSI \d,\d{3}/);
      expect(await report.evaluate(() => document.documentElement.lang)).toBe(language);
      await window.screenshot(`drift-${language}`);
    });

    test('passes axe, which would notice text that only light themes hide', async () => {
      const report = await window.view('drift');
      await report.locator('h1').evaluate((heading) => (heading.style.color = 'silver'));
      const faults = await accessibilityFaults(report);
      expect(faults.map((fault) => fault.split(':')[0])).toEqual([
        'color-contrast in light',
        'color-contrast in high-contrast-light',
      ]);
    });
  });
});
