import { randomInt, randomUUID } from 'node:crypto';
import os from 'node:os';

const QUALITIES = 'bold brisk calm clear keen light lucky merry quick quiet sunny wise'.split(' ');
const BIRDS = 'crane egret finch heron ibis lark macaw owl robin swift toucan wren'.split(' ');

const anyOf = (words: string[]): string => words[randomInt(words.length)] ?? '';

export const newId = (): string => randomUUID().replaceAll('-', '');

/** For a run or model that was given no name: easier to tell apart than an id. */
export const inventName = (): string => `${anyOf(QUALITIES)}-${anyOf(BIRDS)}-${randomInt(1000)}`;

export function currentUser(): string {
  try {
    return os.userInfo().username;
  } catch {
    // A container's user often has no name.
    return 'unknown';
  }
}
