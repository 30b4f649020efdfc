import type { Random } from '../src/core/random.ts';

/** Files by their path in a project. One that may be too large to hold is a function that writes it. */
export type Files = Record<string, string | Uint8Array | ((file: string) => Promise<void>)>;

export type Row = (string | number)[];

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** No generated value has a comma or a quote in it. */
export function csv(header: string, rows: Row[]): string {
  return [header, ...rows.map((row) => row.join(',')), ''].join('\n');
}

export function timestamp(milliseconds: number): string {
  return new Date(milliseconds).toISOString().slice(0, 19).replace('T', ' ');
}

/** A whole number from `least` to `most`. */
export function between(least: number, most: number, random: Random): number {
  return least + Math.floor((most - least + 1) * random());
}

/** One of the options, each as often as its `share` says. The shares add up to 1. */
export function drawn<T extends { share: number }>(options: T[], random: Random): T {
  let left = random();
  return options.reduce((chosen, next) => ((left -= chosen.share) < 0 ? chosen : next));
}
