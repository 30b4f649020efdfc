import { existsSync } from 'node:fs';
import path from 'node:path';
import { MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import { parameterFault, type EntryPoint } from '../../protocol/mlproject.ts';

/** Python's doubled braces and `{name}`, and what opens or closes a quotation in a shell. */
const PIECES = /\{\{|\}\}|\{([^{}]*)\}|\\["'\\]|["']/g;

/** A value for every parameter, checked against its type. A path is made absolute. */
export function parameterValues(
  { name: entry, parameters }: EntryPoint,
  given: Record<string, string>,
  folder: string,
): Map<string, string> {
  const names = parameters.map(({ name }) => name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new MedallionError(
      'usage',
      `${entry} has no parameter "${unknown}". ${suggest(unknown, names)}`,
    );
  }
  return new Map(
    parameters.map((parameter) => {
      const { name, type } = parameter;
      const value = (Object.hasOwn(given, name) ? given[name] : parameter.default) ?? null;
      if (value === null) throw new MedallionError('usage', `${entry} needs a value for ${name}.`);
      const fault = parameterFault(parameter, value);
      if (fault) throw new MedallionError('usage', fault);
      if (type !== 'path') return [name, value];
      const place = path.resolve(folder, value);
      if (existsSync(place)) return [name, place];
      throw new MedallionError(
        'not-found',
        `${name} must be a file or folder here, and "${value}" is not.`,
      );
    }),
  );
}

/** The command is the author's own shell text. The values are data, and no shell ever parses them. */
export function commandLine(
  command: string,
  values: Map<string, string>,
  platform = process.platform,
): { program: string; args: string[] } {
  const isWindows = platform === 'win32';
  const args: string[] = [];
  let quote = '';
  const script = command.trim().replace(PIECES, (piece, name?: string) => {
    if (name === undefined) {
      if (piece === '{{' || piece === '}}') return piece.charAt(0);
      // A backslash escapes nothing between single quotes, nor anywhere for cmd.
      const mark = isWindows || quote === "'" ? piece.slice(-1) : piece;
      if (mark === quote) quote = '';
      else if (!quote && (mark === '"' || (mark === "'" && !isWindows))) quote = mark;
      return piece;
    }
    const value = values.get(name);
    if (value === undefined) {
      throw new MedallionError(
        'project',
        `The command uses {${name}}, which is not one of its parameters. Declare it, or write {{${name}}}.`,
      );
    }
    const text = isWindows ? textForCmd(name, value) : `\${${args.push(value)}}`;
    return quote === '"' ? text : `${quote}"${text}"${quote}`;
  });
  return isWindows
    ? {
        program: process.env.ComSpec ?? 'cmd.exe',
        args: ['/d', '/v:off', '/s', '/c', `"${script}"`],
      }
    : { program: 'bash', args: ['-c', script, 'MLproject', ...args] };
}

/** cmd takes no arguments apart from its command, so what it could act on is refused. */
function textForCmd(name: string, value: string): string {
  if (!/["%&|<>^\p{Cc}]/u.test(value)) return value.replace(/\\+$/, '$&$&');
  throw new MedallionError(
    'usage',
    `On Windows, ${name} cannot hold a line break or any of " % & | < > ^.`,
  );
}
