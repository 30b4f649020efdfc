import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { addEntry } from '../../src/project/edit.ts';
import { openProject } from '../support/projects.ts';

const settings = { table: 'gold.t', task: 'regression', target: 'y', key: ['id'] };

function edited(text, entry: any = settings) {
  const { offset, remove, insert, name } = addEntry(text, 'models', 'm', entry);
  return { name, text: text.slice(0, offset) + insert + text.slice(offset + remove) };
}

test.each([
  'name: p # a\ntables: {}',
  'name: p\ntables: {}\n\n# the end\n',
  'name: p\nmodels: {} # none yet\ntables: {}\n',
  'name: p\nmodels:\n# about tables\ntables: {}\n',
  'name: p\nmodels: # soon\ntables: {}\n',
  'name: p\nmodels: null',
  'name: p\nmodels:',
  'name: p\nmodels: { a: { target: x } } # flow\n',
  'name: p\nmodels:\n    a:\n        target: x   # wide\n\n# about tables\ntables: {}\n',
  'name: p\nmodels:\n  a:\n    where: |\n      x > 1\n    gates:\n      - a > 1 # why\n  # later\n',
  'name: p\nmodels:\n  a:\n    where: |\n      x > 1\ntables: {}',
  'name: p\nmodels:\n  a:\n    score:\n# about tables\ntables: {}',
  'name: p\r\nmodels:\r\n  a: { target: x } # a\r\ntables: {}\r\n',
])('a model is added to %j and all else stays', (before) => {
  const { text } = edited(before);
  const expected = parse(before);
  expect(parse(text)).toEqual({ ...expected, models: { ...expected.models, m: settings } });
  for (const comment of before.match(/#.*/g) ?? []) expect(text).toContain(comment);
  expect(/(?<!\r)\n/.test(text)).toBe(!before.includes('\r\n'));
});

test('the entry goes under its neighbour, above the comment of the next section', () => {
  expect(edited('models:\n  a: { x:   1 }  # a\n\n# about tables\ntables:\n').text).toBe(
    'models:\n  a: { x:   1 }  # a\n  m:\n    table: gold.t\n    task: regression\n' +
      '    target: y\n    key: [id]\n\n# about tables\ntables:\n',
  );
});

test('a name that is taken gets a number', () => {
  expect(edited('models:\n  M: {}\n  m_2: {}\n').name).toBe('m_3');
});

test.each(['a: b # c', 'true', '007', '${x}', 'two\nlines', "it's"])(
  'the column %j stays text',
  (target) => {
    const { text } = edited('name: p\ntables:\n', { ...settings, target });
    expect(openProject({ 'medallion.yaml': text }).models.get('m')?.target).toBe(target);
  },
);
