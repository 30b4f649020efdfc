import type { Syntax } from './python-syntax.ts';

/** What the statements before a variable's use did to it. */
export interface Provenance {
  /** What was last assigned to it. */
  value?: Syntax;
  /** The `key` of each `variable[key] = …` since then. */
  subscripts: Syntax[];
  /** False if it may hold something else too. */
  certain: boolean;
}

/** Looks back through the enclosing blocks, and no further than the nearest assignment. */
export function provenanceOf(variable: Syntax): Provenance {
  const name = variable.text;
  const mentions = (syntax: Syntax): boolean =>
    syntax.text.includes(name) &&
    syntax.descendants('VariableName').some(({ text }) => text === name);
  const found: Provenance = { subscripts: [], certain: true };

  for (let inner = variable, outer = inner.parent; outer; inner = outer, outer = outer.parent) {
    const { from } = inner;
    const isBlock = outer.kind === 'Body' || outer.kind === 'Script';
    if (!isBlock) {
      // A loop, a function or a comprehension may give the name a meaning of its own.
      const binds = /^(For|With|Try)Statement|Definition|Lambda|Comprehension/.test(outer.kind);
      const heading = outer.children.filter((it) => it.from !== from && it.kind !== 'Body');
      if (binds && heading.some(mentions)) break;
      continue;
    }
    for (const statement of outer.children.filter(({ to }) => to <= from).reverse()) {
      if (!mentions(statement)) continue;
      const [target, ...rest] = statement.children;
      const [owner, subscript] = target?.children ?? [];
      const assigns = statement.kind === 'AssignStatement';
      const isPlain = rest.filter(({ kind }) => kind !== 'TypeDef').length === 2;
      if (assigns && isPlain && target?.text === name) return { ...found, value: rest.at(-1) };
      if (assigns && owner?.text === name && subscript?.kind === 'Subscript') {
        found.subscripts.push(...subscript.items.flat());
      } else if (statement.kind !== 'ExpressionStatement' || statement.text.startsWith(name)) {
        found.certain = false;
      }
    }
  }
  return { ...found, certain: false };
}
