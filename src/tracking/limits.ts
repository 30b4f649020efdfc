import path from 'node:path';
import type { Entry } from './entities.ts';
import { invalid, invalidValue } from './refusals.ts';

/** MLflow's limits, in characters, so that whatever is logged here can be moved there. */
export const LONGEST = {
  key: 250,
  paramValue: 6000,
  runTagValue: 8000,
  experimentName: 500,
  experimentTagValue: 20_000,
  registryTagValue: 100_000,
  description: 100_000,
  alias: 255,
  artifactLocation: 2048,
} as const;

const KEY_CHARACTERS = /^[\p{L}\p{N}_/.: -]*$/u;

/** Cuts between characters, and counts them as Python does. */
export function truncated(text: string, longest: number): string {
  if (text.length <= longest) return text;
  return Array.from(text.slice(0, 2 * longest))
    .slice(0, longest)
    .join('');
}

export function checkLength(what: string, text: string | undefined, longest: number): void {
  if (text === undefined || truncated(text, longest).length === text.length) return;
  throw invalid(`'${what}' exceeds the maximum length of ${longest} characters`);
}

/** MLflow's file store makes a file of each name, so its rule is that a name is a plain path. */
export function checkPlainPath(parameter: string, name: string): void {
  const resolved = path.posix.normalize(name).replace(/(?<=.)\/$/, '');
  if (resolved === name && !/^(\.$|\.\.|\/)/.test(name)) return;
  throw invalidValue(
    parameter,
    name,
    'Names may be treated as files in certain cases, and must not resolve to other names when ' +
      `treated as such. This name would resolve to '${resolved}'`,
  );
}

/** `lengthLabel` is MLflow's name for the key when it is too long, which varies by kind. */
export function checkKey(parameter: string, key: string, lengthLabel = parameter): void {
  checkLength(lengthLabel, key, LONGEST.key);
  if (!KEY_CHARACTERS.test(key)) {
    throw invalidValue(
      parameter,
      key,
      'Names may only contain alphanumerics, underscores (_), dashes (-), periods (.), ' +
        'spaces ( ), colon(:) and slashes (/).',
    );
  }
  checkPlainPath(parameter, key);
}

export function checkTags(tags: Entry[], longestValue: number): void {
  for (const { key, value } of tags) {
    checkKey('key', key);
    checkLength('value', value, longestValue);
  }
}
