/** SQL whose every user-given value is a bound parameter. */
export class Sql {
  readonly text: string;
  readonly values: unknown[];

  constructor(text: string, values: unknown[] = []) {
    this.text = text;
    this.values = values;
  }
}

/** Nested `Sql` is spliced in, a list becomes what `IN` takes, and anything else is bound. */
export function sql(strings: TemplateStringsArray, ...parts: unknown[]): Sql {
  const pieces = parts.map((part) => {
    if (part instanceof Sql) return part;
    if (!Array.isArray(part)) return new Sql('?', [part]);
    return new Sql('(SELECT value FROM json_each(?))', [JSON.stringify(part)]);
  });
  return new Sql(
    strings.map((text, index) => text + (pieces[index]?.text ?? '')).join(''),
    pieces.flatMap(({ values }) => values),
  );
}

export function joined(parts: Sql[], separator: string): Sql {
  return new Sql(
    parts.map(({ text }) => text).join(separator),
    parts.flatMap(({ values }) => values),
  );
}
