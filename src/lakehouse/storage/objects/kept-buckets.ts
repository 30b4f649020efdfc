import { digestOf } from '../../../core/digest.ts';
import type { Bucket } from './bucket.ts';

const buckets = new Map<string, Promise<Bucket>>();

/**
 * Connects once for each set of `settings`, so that sockets and credentials are reused. A driver
 * calls `forget` when its credentials are refused, since the user may then mend them in a file.
 */
export function keptBucket(
  settings: unknown,
  connect: (forget: () => void) => Promise<Bucket>,
): Promise<Bucket> {
  const key = digestOf(settings);
  const known = buckets.get(key);
  if (known) return known;
  const forget = (): void => void buckets.delete(key);
  const bucket = connect(forget);
  buckets.set(key, bucket);
  bucket.catch(forget);
  return bucket;
}
