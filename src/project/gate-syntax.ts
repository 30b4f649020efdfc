import { MedallionError, type SourceLocation } from '../core/errors.ts';

export type Comparator = '>=' | '<=' | '>' | '<' | '==' | '!=';
export type Operator = '+' | '-' | '*' | '/';

export type Quantity =
  | { kind: 'number'; value: number }
  | { kind: 'metric'; of: 'candidate' | 'production'; name: string }
  | { kind: 'arithmetic'; operator: Operator; left: Quantity; right: Quantity };

/** A comparison that a version must pass, such as `auc >= production.auc - 0.01`. */
export interface Gate {
  text: string;
  left: Quantity;
  comparator: Comparator;
  right: Quantity;
}

const LONGEST_GATE = 500;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z_][\w.]*|[<>=!]=|\S/gi;
const COMPARATORS: Comparator[] = ['>=', '<=', '>', '<', '==', '!='];

export function parseGate(text: string, location: SourceLocation): Gate {
  if (text.length > LONGEST_GATE) {
    throw new MedallionError('project', `A gate can be ${LONGEST_GATE} characters at most.`, {
      location,
    });
  }
  const tokens: string[] = text.match(TOKEN) ?? [];

  function refuse(wanted: string): never {
    const place = tokens[0] === undefined ? 'at its end' : `where it has "${tokens[0]}"`;
    throw new MedallionError(
      'project',
      `The gate "${text}" needs ${wanted} ${place}. A gate is one comparison, such as ` +
        '"ks >= 0.25" or "auc >= production.auc - 0.01".',
      { location },
    );
  }

  function accept<Token extends string>(...choices: Token[]): Token | undefined {
    const token = choices.find((choice) => choice === tokens[0]);
    if (token) tokens.shift();
    return token;
  }

  function chain(operand: () => Quantity, ...operators: Operator[]): Quantity {
    let left = operand();
    for (let operator; (operator = accept(...operators));) {
      left = { kind: 'arithmetic', operator, left, right: operand() };
    }
    return left;
  }

  const sum = (): Quantity => chain(() => chain(factor, '*', '/'), '+', '-');

  function factor(): Quantity {
    if (accept('-')) {
      const minusOne = { kind: 'number', value: -1 } as const;
      return { kind: 'arithmetic', operator: '*', left: minusOne, right: factor() };
    }
    if (accept('(')) {
      const inner = sum();
      return accept(')') ? inner : refuse('")"');
    }
    const [, production, name] = /^(production\.)?([a-z_]\w*)$/i.exec(tokens[0] ?? '') ?? [];
    const value = Number(tokens[0]);
    if (name === undefined && Number.isNaN(value)) refuse('a metric or a number');
    tokens.shift();
    if (name === undefined) return { kind: 'number', value };
    return { kind: 'metric', of: production ? 'production' : 'candidate', name };
  }

  const left = sum();
  const comparator = accept(...COMPARATORS) ?? refuse(`one of ${COMPARATORS.join(' ')}`);
  const right = sum();
  if (tokens.length > 0) refuse('to end');
  return { text, left, comparator, right };
}
