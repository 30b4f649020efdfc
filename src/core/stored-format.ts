import { MedallionError } from './errors.ts';

/** Guessing at a format from the future could misread or damage it, so it is refused. */
export function refuseNewerFormat(what: string, found: number, supported: number): void {
  if (found <= supported) return;
  throw new MedallionError(
    'unsupported',
    `${what} was written by a newer Medallion (format ${found}; this release reads up to ` +
      `${supported}). Update Medallion to open it.`,
  );
}
