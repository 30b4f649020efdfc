import { MedallionError } from '../../core/errors.ts';

/** A log may name a file anywhere, but only its own disk or bucket is trusted to hold one. */
export function outOfReach(root: string, file: string): MedallionError {
  return new MedallionError(
    'unsupported',
    `The table at ${root} keeps a file in other storage, at ${file.replace(/\?.*/s, '')}, which ` +
      'cannot be read. Make a deep copy of the table.',
  );
}
