import type { SyntaxNode } from '@lezer/common';

/** A node of Python's syntax tree, with the text that it stands for. */
export class Syntax {
  readonly #node: SyntaxNode;
  readonly #source: string;

  constructor(node: SyntaxNode, source: string) {
    this.#node = node;
    this.#source = source;
  }

  get kind(): string {
    return this.#node.name;
  }

  get from(): number {
    return this.#node.from;
  }

  get to(): number {
    return this.#node.to;
  }

  get text(): string {
    return this.#source.slice(this.from, this.to);
  }

  get parent(): Syntax | undefined {
    const { parent } = this.#node;
    return parent ? new Syntax(parent, this.#source) : undefined;
  }

  /** Without comments. */
  get children(): Syntax[] {
    const children = [];
    for (let child = this.#node.firstChild; child; child = child.nextSibling) {
      if (child.name !== 'Comment') children.push(new Syntax(child, this.#source));
    }
    return children;
  }

  /** What stands between its brackets, cut at the commas. */
  get items(): Syntax[][] {
    const items: Syntax[][] = [[]];
    for (const child of this.children.slice(1)) {
      if (child.kind === ',') items.push([]);
      else if (!/^[)}\]⚠]$/.test(child.kind)) items.at(-1)?.push(child);
    }
    return items.filter((item) => item.length > 0);
  }

  descendants(kind: string): Syntax[] {
    const found: Syntax[] = [];
    this.#node.cursor().iterate(({ name, node }) => {
      if (name === kind) found.push(new Syntax(node, this.#source));
    });
    return found;
  }
}

/** The grammar carries on past mistakes, so half-typed code and a notebook's magics do no harm. */
export async function parsePython(source: string): Promise<Syntax> {
  const { parser } = await import('@lezer/python');
  return new Syntax(parser.parse(source).topNode, source);
}

export interface Call {
  /** The last part of what is called, and whatever stands before its dot. */
  name: string;
  receiver?: Syntax;
  positional: Syntax[];
  keywords: Map<string, { name: Syntax; value: Syntax }>;
  /** What follows each `*` or `**`. */
  spread: Syntax[];
}

export function readCall(expression: Syntax): Call {
  const [callee, list] = expression.children;
  const parts = callee?.kind === 'MemberExpression' ? callee.children : [];
  const name = (parts.at(-1) ?? callee)?.text ?? '';
  const call: Call = { name, receiver: parts[0], positional: [], keywords: new Map(), spread: [] };
  for (const [first, second, value] of list?.items ?? []) {
    if (!first) continue;
    if (second?.text === '=')
      call.keywords.set(first.text, { name: first, value: value ?? second });
    else if (second && /^\*\*?$/.test(first.text)) call.spread.push(second);
    else call.positional.push(first);
  }
  return call;
}
