import { ANYTHING, type Pattern } from './patterns.ts';
import { stringsOf } from './python-strings.ts';
import { parsePython, readCall, type Call, type Syntax } from './python-syntax.ts';
import { provenanceOf } from './python-variables.ts';

/** A call of `start_run`, or of a client's `create_run`. */
export interface RunStart {
  offset: number;
  names: Pattern[];
  nested: boolean;
  /** `create_run` leaves no word of which script called it. */
  recordsSource: boolean;
}

/** Where a metric's key is written, or the variable that holds it. */
export interface MetricSite {
  from: number;
  to: number;
  keys: Pattern[];
  /** The start whose `with` block it stands in. */
  start?: RunStart;
}

export interface Logging {
  sites: MetricSite[];
  starts: RunStart[];
}

type Keys = Omit<MetricSite, 'start'>;

const at = ({ from, to }: Syntax, keys: Pattern[]): Keys => ({ from, to, keys });

/** The module's `log_metric` takes the key first, and a client's takes a run's id before it. */
function keyOf({ receiver, positional: [first, second], keywords, spread }: Call): Keys[] {
  const isClients =
    second?.kind.endsWith('String') === true ||
    /run_?id$/i.test(first?.text ?? '') ||
    (/client/i.test(receiver?.text ?? '') && !first?.kind.endsWith('String'));
  const key = keywords.get('key')?.value ?? (isClients ? second : first);
  if (key) return [at(key, stringsOf(key))];
  return spread.slice(0, 1).map((unknown) => at(unknown, [ANYTHING]));
}

function keysOfDictionary(expression: Syntax, followVariables = true): Keys[] {
  const within = (part: Syntax): Keys[] => keysOfDictionary(part, followVariables);
  const [left, operator, right] = expression.children;
  switch (expression.kind) {
    case 'DictionaryExpression':
      return expression.items.flatMap(([key, next]) => {
        if (key?.text === '**') return next ? within(next) : [];
        return key ? [at(key, stringsOf(key))] : [];
      });
    case 'DictionaryComprehensionExpression':
      return (expression.items[0] ?? []).slice(0, 1).map((key) => at(key, stringsOf(key)));
    case 'ParenthesizedExpression':
      return (expression.items[0] ?? []).slice(0, 1).flatMap(within);
    case 'BinaryExpression':
      if (left && right && operator?.text === '|') return [left, right].flatMap(within);
      break;
    case 'CallExpression': {
      const { name, receiver, positional, spread, keywords } = readCall(expression);
      if (name !== 'dict' || receiver) break;
      const named = [...keywords].map(([key, written]) => at(written.name, [[key]]));
      return [...positional.flatMap(within), ...named, ...spread.flatMap(within)];
    }
    case 'VariableName': {
      if (!followVariables) break;
      const { value, subscripts, certain } = provenanceOf(expression);
      const assigned = value ? keysOfDictionary(value, false).flatMap(({ keys }) => keys) : [];
      const added = subscripts.toReversed().flatMap(stringsOf);
      return [at(expression, [...assigned, ...added, ...(certain ? [] : [ANYTHING])])];
    }
  }
  return [at(expression, [ANYTHING])];
}

function keysLoggedBy(call: Call): Keys[] {
  if (call.name === 'log_metric') return keyOf(call);
  if (call.name !== 'log_metrics') return [];
  const metrics = call.keywords.get('metrics')?.value ?? call.positional[0];
  return metrics ? keysOfDictionary(metrics) : [];
}

/** Where Python starts runs and logs metrics. Nothing is run, so a computed key is a pattern. */
export async function findLogging(source: string): Promise<Logging> {
  const logging: Logging = { sites: [], starts: [] };
  const blocks: { start: RunStart; to: number }[] = [];
  for (const expression of (await parsePython(source)).descendants('CallExpression')) {
    const call = readCall(expression);
    const { name, keywords } = call;
    if (name === 'start_run' || name === 'create_run') {
      const start = {
        offset: expression.from,
        names: stringsOf(keywords.get('run_name')?.value),
        nested: keywords.get('nested')?.value.text === 'True' || keywords.has('parent_run_id'),
        recordsSource: name === 'start_run',
      };
      logging.starts.push(start);
      const { parent } = expression;
      if (parent?.kind === 'WithStatement') blocks.push({ start, to: parent.to });
    }
    // A call that names its run may log to any.
    const block = /run_?id/i.test(name.startsWith('log_metric') ? expression.text : '')
      ? undefined
      : blocks.findLast(({ to }) => expression.from < to);
    logging.sites.push(...keysLoggedBy(call).map((keys) => ({ ...keys, start: block?.start })));
  }
  return logging;
}
