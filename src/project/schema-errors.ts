import { z } from 'zod';
import { MedallionError } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import type { KeyPath } from './project.ts';
import type { YamlSource } from './yaml-source.ts';

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a block of settings',
  record: 'a block of settings',
};

/** Parses `value`, or throws the one problem most worth mending first. */
export function parseSettings<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  source: YamlSource,
): z.output<Schema> {
  const parsed = schema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;

  // A misspelt key also makes the right one missing, and the spelling is the better clue.
  const { issues } = parsed.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (!issue) throw parsed.error;
  const path = issue.path.map((step) => (typeof step === 'number' ? step : String(step)));
  const key = issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
  throw new MedallionError('project', explain(issue, path, schema), {
    location: source.locate([...path, ...key]),
  });
}

function explain(issue: Issue, path: KeyPath, root: z.ZodType): string {
  const name = path.findLast((step) => typeof step === 'string') ?? 'The project file';
  const inParent = (parent: KeyPath): string => (parent.length ? ` in ${parent.join('.')}` : '');

  if (issue.code === 'unrecognized_keys') {
    const [key = ''] = issue.keys;
    const known = keysAt(root, path);
    return `Unknown key "${key}"${inParent(path)}.${known.length ? ` ${suggest(key, known)}` : ''}`;
  }
  if (issue.input === undefined && issue.code !== 'custom') {
    return `"${name}" is missing${inParent(path.slice(0, -1))}. Add it.`;
  }
  switch (issue.code) {
    case 'invalid_key':
      return `"${name}" is not a valid name. ${issue.issues[0]?.message ?? issue.message}.`;
    case 'invalid_type':
      return `${name} must be ${KINDS[issue.expected] ?? issue.expected}, not ${shown(issue.input)}.`;
    case 'invalid_value':
      return `${name} cannot be ${shown(issue.input)}. ${suggest(String(issue.input), issue.values.map(String))}`;
    default:
      return `${name}: ${issue.message.replace(/\.$/, '')}.`;
  }
}

function shown(value: unknown): string {
  if (value === null) return 'empty';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'a block of settings' : JSON.stringify(value);
}

/** The keys that `schema` allows at `path`. */
function keysAt(schema: unknown, path: KeyPath): string[] {
  const [step, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    const shape: Record<string, unknown> = schema.shape;
    return step === undefined
      ? Object.keys(shape)
      : keysAt(shape[step] ?? schema.def.catchall, rest);
  }
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, rest);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, rest);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((each) => keysAt(each, path));
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap((s) => keysAt(s, path));
  if (schema instanceof z.ZodType && 'innerType' in schema.def) {
    return keysAt(schema.def.innerType, path);
  }
  return [];
}
