import path from 'node:path';
import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { substitute, type Params } from './params.ts';
import type { KeyPath, SqlText } from './project.ts';
import { readTextFile } from './text-file.ts';
import type { YamlSource } from './yaml-source.ts';

/** Resolves a `sql:` setting, which holds either a query or the path of a `.sql` file. */
export function sqlText(source: YamlSource, at: KeyPath, setting: string, params: Params): SqlText {
  const inline = withParams(setting, params, (offset) => locateInline(source, at, setting, offset));
  const name = inline.text.trim();
  if (!/^[^\n]*\.sql$/i.test(name) || /^(select|from|with)\s/i.test(name)) return inline;

  const file = path.resolve(path.dirname(source.file), name);
  const query = readTextFile(file);
  if (query === undefined) {
    throw new MedallionError('project', `There is no file ${name}. Create it, or mend the path.`, {
      location: source.locate(at),
    });
  }
  return withParams(query, params, (offset) => locateInFile(file, query, offset));
}

/** A setting's value, which knows where each of its characters stands in the file. */
export function inlineSql(source: YamlSource, at: KeyPath, value: string): SqlText {
  return { text: value, locate: (offset) => locateInline(source, at, value, offset) };
}

export function withParams(
  template: string,
  params: Params,
  locate: (offset: number) => SourceLocation,
): SqlText {
  const { text, templateOffset } = substitute(template, params, locate);
  return { text, locate: (offset) => locate(templateOffset(offset)) };
}

function locateInFile(file: string, text: string, offset: number): SourceLocation {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/**
 * YAML quotes, folds and indents a value, but keeps its other characters in order. Finding them
 * one by one in the file therefore leads to the one at `offset`.
 */
function locateInline(
  source: YamlSource,
  at: KeyPath,
  value: string,
  offset: number,
): SourceLocation {
  const range = source.valueRange(at);
  if (!range) return source.locate(at);
  const isBlock = /[|>]/.test(source.text.charAt(range.start));
  let found = isBlock ? source.text.indexOf('\n', range.start) : range.start - 1;
  for (const [character] of value.slice(0, offset + 1).matchAll(/\S/g)) {
    const next = source.text.indexOf(character, found + 1);
    if (next < 0 || next >= range.end) break;
    found = next;
  }
  return source.locateOffset(Math.max(found, range.start));
}
