/** Turns edits of settings and queries into new texts for the files that hold them. */
import path from 'node:path';
import { visit } from 'yaml';
import { digestOf } from '../../core/digest.ts';
import { MedallionError } from '../../core/errors.ts';
import { editSql, sqlAt, type Edit } from '../../lakehouse/query/mapped-sql.ts';
import type { SqlText } from '../../project/project.ts';
import { refuseBreaking } from '../../project/rewrite-file.ts';
import { readTextFile } from '../../project/text-file.ts';
import type { YamlSource } from '../../project/yaml-source.ts';
import type { Mention } from '../mentions.ts';
import type { Journal } from './journal.ts';

/** Only the names change. Comments, quoting and layout stay as the user wrote them. */
export function editedFiles(
  yaml: YamlSource,
  mentions: Pick<Mention, 'text' | 'edits'>[],
): Journal['files'] {
  // By their place, since two charts may share one file, and two settings one anchor.
  const byFile = new Map<string, { text: string; edits: Map<number, Edit> }>();
  for (const { text: sql, edits } of mentions) {
    const { file } = sql.locate(0);
    const known = byFile.get(file) ?? { text: readTextFile(file) ?? '', edits: new Map() };
    byFile.set(file, known);
    for (const edit of edits) {
      const placed = inFile(sql, edit, known.text, file === yaml.file ? yaml : undefined);
      known.edits.set(placed.start, placed);
    }
  }
  return [...byFile].map(([file, { text, edits }]) => {
    const after = editSql(sqlAt(text, undefined), [...edits.values()]).text;
    if (file === yaml.file) refuseBreaking(yaml, after);
    const relative = path.relative(path.dirname(yaml.file), file).replaceAll(path.sep, '/');
    return { path: relative, before: digestOf(text), after };
  });
}

function inFile(sql: SqlText, edit: Edit, text: string, yaml: YamlSource | undefined): Edit {
  // An insertion is placed by the character before it.
  const isInsertion = edit.start === edit.end;
  const first = isInsertion ? edit.start - 1 : edit.start;
  const location = sql.locate(first);
  const linesBefore = text.split('\n').slice(0, location.line - 1);
  const found = linesBefore.reduce((sum, line) => sum + line.length + 1, location.column - 1);

  const escape = escapingAt(yaml, found);
  const written = escape(sql.text.slice(first, edit.end));
  const start = [found, found - 1].find((offset) => text.startsWith(written, offset));
  if (start === undefined) {
    throw new MedallionError(
      'project',
      "Here the table's name comes from a param or a YAML alias, so it cannot be rewritten. " +
        'Nothing has changed. Write the name out, and rename the table again.',
      { location },
    );
  }
  const end = start + written.length;
  return { start: isInsertion ? end : start, end, text: escape(edit.text) };
}

/** How the YAML value at an offset writes quotes. */
function escapingAt(yaml: YamlSource | undefined, offset: number): (text: string) => string {
  let style: string | undefined;
  if (yaml) {
    visit(yaml.document, {
      Scalar(_, { range, type }) {
        if (range && range[0] <= offset && offset < range[1]) style = type;
      },
    });
  }
  if (style === 'QUOTE_DOUBLE') return (text) => text.replaceAll('"', '\\"');
  return style === 'QUOTE_SINGLE' ? (text) => text.replaceAll("'", "''") : (text) => text;
}
