import path from 'node:path';
import { MedallionError } from './errors.ts';

/** A place in object storage. It is taken as written: `%20` is three characters of a key. */
export interface ObjectAddress {
  service: 's3' | 'azure';
  /** S3's bucket, or Azure's container. */
  bucket: string;
  /** Empty for S3, whose host never comes from an address. */
  host: string;
  /** All that comes before the key, in one spelling: `s3://lake`. */
  origin: string;
  /** With no slash at either end. */
  key: string;
}

const ADDRESS = /^([a-z][a-z0-9+.-]+):\/\/([^/]*)(.*)$/is;
const S3_BUCKET = /^[a-z0-9][\w.-]{1,253}[a-z0-9]$/i;
/** Fabric's workspaces, which stand in the container's place, have freer names than containers. */
const AZURE_PLACE = /^([\p{L}\p{N}$_][\p{L}\p{N} _.-]*)@([a-z0-9][a-z0-9.-]*(?::\d{1,5})?)$/iu;
const SIGNATURE = /[?&](sig|signature|x-amz-[\w-]+)=/i;

/** Whether a place is an address such as `s3://lake/gold`, and not a path. */
export function isObjectAddress(place: string): boolean {
  return ADDRESS.test(place);
}

/** No refusal quotes the text, which may hold a key. */
export function parseObjectAddress(text: string): ObjectAddress {
  const [, written = '', authority = '', rest = ''] = ADDRESS.exec(text) ?? [];
  const scheme = written.toLowerCase();
  if (SIGNATURE.test(text)) {
    throw refusal('Give the address with no signature. Credentials come from the environment.');
  }
  const segments = rest.split('/').filter((segment) => segment !== '');
  if (segments.some((segment) => /^\.\.?$|\p{Cc}/u.test(segment))) {
    throw refusal('An address cannot hold ".", ".." or control characters. Write it in full.');
  }
  const key = segments.join('/');

  if (scheme === 's3' || scheme === 's3a') {
    if (S3_BUCKET.test(authority)) {
      return { service: 's3', bucket: authority, host: '', origin: `s3://${authority}`, key };
    }
    throw refusal(
      'An S3 address is s3://BUCKET/PATH. The server comes from AWS_ENDPOINT_URL, and the keys ' +
        'from the standard AWS variables or files.',
    );
  }
  if (scheme === 'abfss' || scheme === 'abfs') {
    const [, bucket, named] = AZURE_PLACE.exec(authority) ?? [];
    const host = named?.toLowerCase();
    if (bucket && host) {
      return { service: 'azure', bucket, host, origin: `abfss://${bucket}@${host}`, key };
    }
    throw refusal('An Azure address is abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH.');
  }
  throw refusal(`${scheme}:// cannot be used. Give a path, or an s3:// or abfss:// address.`);
}

export function addressText({ origin, key }: ObjectAddress): string {
  return key === '' ? origin : `${origin}/${key}`;
}

/** An address in its one spelling, or else an absolute path. */
export function resolvePlace(folder: string, place: string): string {
  return isObjectAddress(place)
    ? addressText(parseObjectAddress(place))
    : path.resolve(folder, place);
}

/** What lies under a folder or an address. */
export function joinPlace(place: string, ...names: string[]): string {
  return isObjectAddress(place) ? [place, ...names].join('/') : path.join(place, ...names);
}

/** Whether two places are the same or one lies in the other, as some file systems would see it. */
export function eitherHolds(one: string, other: string): boolean {
  const [a = '', b = ''] = [one, other].map((place) =>
    `${place.replaceAll(path.sep, '/')}/`.normalize().toLowerCase(),
  );
  return a.startsWith(b) || b.startsWith(a);
}

function refusal(message: string): MedallionError {
  return new MedallionError('project', message);
}
