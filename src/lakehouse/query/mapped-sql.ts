import type { SourceLocation } from '../../core/errors.ts';

/** SQL that knows where the user wrote each part of it. Generated parts have no location. */
export interface MappedSql {
  text: string;
  locate: (offset: number) => SourceLocation | undefined;
}

export interface Span {
  start: number;
  end: number;
}

export type Edit = Span & { text: string };

/** The `file` of a query that was typed into a terminal or a box. */
export const NO_FILE = '';

export function typedSql(
  text: string,
  origin: SourceLocation = { file: NO_FILE, line: 1, column: 1 },
): MappedSql {
  return {
    text,
    locate(offset) {
      const lines = text.slice(0, offset).split('\n');
      const firstColumn = lines.length === 1 ? origin.column : 1;
      return {
        file: origin.file,
        line: origin.line + lines.length - 1,
        column: firstColumn + (lines.at(-1)?.length ?? 0),
      };
    },
  };
}

/** Text whose every character points at one place. */
export function sqlAt(text: string, location: SourceLocation | undefined): MappedSql {
  return { text, locate: () => location };
}

export function joinSql(parts: readonly (MappedSql | string)[], separator = ''): MappedSql {
  const pieces = parts
    .flatMap((part, index) => (index === 0 ? [part] : [separator, part]))
    .map((part) => (typeof part === 'string' ? sqlAt(part, undefined) : part));
  return {
    text: pieces.map((piece) => piece.text).join(''),
    locate(offset) {
      let rest = offset;
      for (const piece of pieces) {
        if (rest < piece.text.length || piece === pieces.at(-1)) return piece.locate(rest);
        rest -= piece.text.length;
      }
      return undefined;
    },
  };
}

/** A template tag. Plain strings go in as they are, so they must be quoted already. */
export function sql(strings: TemplateStringsArray, ...parts: (MappedSql | string)[]): MappedSql {
  return joinSql(strings.flatMap((text, index) => [text, parts[index] ?? '']));
}

export function sliceSql(source: MappedSql, start: number, end?: number): MappedSql {
  return { text: source.text.slice(start, end), locate: (offset) => source.locate(start + offset) };
}

/** The edits must not overlap. New text points at what it replaced. */
export function editSql(source: MappedSql, edits: readonly Edit[]): MappedSql {
  const parts: MappedSql[] = [];
  let done = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    parts.push(sliceSql(source, done, start), { text, locate: () => source.locate(start) });
    done = end;
  }
  return joinSql([...parts, sliceSql(source, done)]);
}

/** Spaces in place of a span, which keep every later offset as it was. */
export function blank({ start, end }: Span): Edit {
  return { start, end, text: ' '.repeat(end - start) };
}
