import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { installedPath } from '../../src/core/installation.ts';
import { bareTextIn } from './bare-text.ts';
import { interfaceSources, isCallOf, nodesOf, parse, phrasesIn, placeOf } from './phrases.ts';

const read = (file: string): Record<string, string> =>
  JSON.parse(readFileSync(installedPath(file), 'utf8'));

const sources = interfaceSources();
const phrases = sources.flatMap(phrasesIn);
const english = read('package.nls.json');
const languages = readdirSync(installedPath('l10n')).map((file) => file.split('.')[2]);

/** Placeholders, links and code, which a translation must carry over as they are. */
const fixedParts = (text: string) => (text.match(/\{\w+\}|\(command:.*?\)|`.*?`/g) ?? []).sort();

/** The commands that a text tells its reader to run. */
const commandsNamed = (text: string) => text.match(/(?<=["*]Medallion: )[^"*]+/g) ?? [];

function expectSameKeys(found: string[], wanted: string[]) {
  expect({
    missing: [...new Set(wanted).difference(new Set(found))],
    stale: [...new Set(found).difference(new Set(wanted))],
  }).toEqual({ missing: [], stale: [] });
}

describe('the source', () => {
  test('looks up only literals, and none before the language is known', () => {
    expect(phrases.filter((it) => it.key === undefined || it.isAtModuleLevel)).toEqual([]);
  });

  test('shows no text that is not looked up', () => {
    const bare = sources.flatMap(bareTextIn);
    expect(bare.map((node) => `${placeOf(node)} ${node.getText()}`)).toEqual([]);
  });

  test('makes no plural by adding an s', () => {
    const calls = sources.flatMap(nodesOf).filter((node) => isCallOf(node, /^counted$/));
    expect(calls.map(placeOf)).toEqual([]);
  });

  test.each([
    ['<p>saved</p>', 1],
    ['<Card hint={done ? "saved" : "unsaved"} />', 2],
    ['tell("info", `${name} was saved.`, { "Open It": open })', 2],
    ['t("Saved {0}", "the file")', 1],
    ['<p class="muted row">{t("Saved {0}", name)}</p>', 0],
    ['log.info("The engine started.")', 0],
  ])('%s has %i pieces of bare text', (code, count) => {
    expect(bareTextIn(parse('view.tsx', code))).toHaveLength(count);
  });
});

test('package.json takes all its text from package.nls.json', () => {
  const texts: string[] = [];
  JSON.stringify(
    [{ description: manifest.description }, manifest.capabilities, manifest.contributes],
    (field, value) => {
      const isShown =
        /^(name|title|shortTitle|contents|altText|patternErrorMessage)$|descriptions?$/i.test(
          field,
        );
      if (isShown && value !== 'Medallion') texts.push(...[value].flat());
      return value;
    },
  );
  expectSameKeys(
    Object.keys(english).map((key) => `%${key}%`),
    texts,
  );
});

describe.each(languages)('%s', (language) => {
  const bundle = read(`l10n/bundle.l10n.${language}.json`);
  const texts = read(`package.nls.${language}.json`);
  const pairs = [
    ...Object.entries(bundle),
    ...Object.entries(texts).map(([key, text]) => [english[key] ?? '', text]),
  ];
  const commands = Object.keys(english).filter((key) => key.startsWith('command.'));
  const titleOf = (text: string) => text.replace('…', '');

  test('translates every phrase in the source, and no other', () => {
    expectSameKeys(
      Object.keys(bundle),
      phrases.map(({ key }) => key),
    );
  });

  test('translates every text of the manifest, and no other', () => {
    expectSameKeys(Object.keys(texts), Object.keys(english));
  });

  test('keeps placeholders, links and code', () => {
    const isFaithful = ([from, to]) => to && String(fixedParts(from)) === String(fixedParts(to));
    expect(pairs.filter((pair) => !isFaithful(pair))).toEqual([]);
  });

  test('names each command as the palette does', () => {
    const titles = new Map(commands.map((key) => [titleOf(english[key]), titleOf(texts[key])]));
    for (const [from, to] of pairs) {
      expect(commandsNamed(to), from).toEqual(commandsNamed(from).map((it) => titles.get(it)));
    }
    expect(new Set(titles.values()).size).toBe(titles.size);
  });
});
