import type { Readable } from 'node:stream';
import type { ObjectAddress } from '../../../core/object-address.ts';
import type { FileInfo } from '../storage.ts';

export type ObjectInfo = Required<FileInfo>;

/** Keys are whole, and those of folders end in a slash. */
export interface Listing {
  objects: (ObjectInfo & { key: string })[];
  folders: string[];
}

/** `end` is past the last byte, or Infinity. */
export interface ByteRange {
  start: number;
  end: number;
}

/** A large object on its way up in parts, of which nothing shows until it is finished. */
export interface Upload {
  /** Gives the name by which `finish` knows the part. */
  send(index: number, body: Buffer, signal: AbortSignal): Promise<string>;
  finish(parts: string[], signal: AbortSignal): Promise<unknown>;
  abandon?(signal: AbortSignal): Promise<unknown>;
}

/** A server's "no", in terms that all services share. */
export interface Refusal {
  status: number;
  /** The service's own word for it, such as `AccessDenied`. */
  code?: string;
  /** The cause and the fix, for what the user must mend. A 404 with none is an absent object. */
  advice?: string;
}

/** An S3 bucket or an Azure container. Each call is one request, and is never retried. */
export interface Bucket {
  /** Says which connection this is: `the bucket "lake" at http://localhost:9000`. */
  readonly name: string;
  /** True of a server that only imitates the service. */
  readonly mayIgnoreConditions: boolean;
  /** One page. Unless `deep`, what lies below the next slash is summed up as folders. */
  list(
    prefix: string,
    options: { deep: boolean; page?: string },
    signal: AbortSignal,
  ): Promise<Listing & { next?: string }>;
  head(key: string, signal: AbortSignal): Promise<ObjectInfo>;
  /** `bytes` is the size of the whole object. */
  get(
    key: string,
    range: ByteRange | undefined,
    signal: AbortSignal,
  ): Promise<{ body: Readable; bytes: number; tag: string }>;
  /** With `onlyIfAbsent`, an object that exists is refused with status 412. */
  put(key: string, body: Buffer, onlyIfAbsent: boolean, signal: AbortSignal): Promise<unknown>;
  startUpload(key: string, signal: AbortSignal): Promise<Upload>;
  delete(key: string, signal: AbortSignal): Promise<unknown>;
  /** Undefined for a failure in which the server gave no answer. */
  refusalIn(error: unknown): Refusal | undefined;
}

/** Asked before each request. It gives the same bucket for as long as the settings are the same. */
export type BucketDriver = (address: ObjectAddress) => Promise<Bucket>;

const drivers = new Map<ObjectAddress['service'], BucketDriver>();

/** Credentials and connections belong to the process, so the engine names each driver once. */
export function registerDriver(service: ObjectAddress['service'], driver: BucketDriver): void {
  drivers.set(service, driver);
}

export function bucketAt(address: ObjectAddress): Promise<Bucket> {
  const driver = drivers.get(address.service);
  if (!driver) throw new Error(`No driver is registered for ${address.service}.`);
  return driver(address);
}

export function objectInfoOf(bytes = 0, modified?: Date, etag?: string): ObjectInfo {
  return { bytes, modified: modified?.getTime() ?? Date.now(), tag: plainTag(etag) };
}

/** Listings and headers quote an ETag differently. */
export function plainTag(etag = ''): string {
  return etag.replace(/^W\/|"/g, '');
}

/** From an answer's `Content-Range: bytes 0-9/1234`, or if it has none, its length. */
export function wholeSize(contentRange: string | undefined, contentLength = 0): number {
  return contentRange ? Number(contentRange.split('/')[1]) : contentLength;
}
