import { isObjectAddress, parseObjectAddress } from '../../core/object-address.ts';
import { LocalStorage } from './local-storage.ts';
import { ObjectStorage } from './objects/object-storage.ts';
import type { Storage } from './storage.ts';

/** A folder, or an `s3://` or `abfss://` address. Nothing is reached until a file is asked for. */
export function openStorage(place: string, projectFolder?: string): Storage {
  return isObjectAddress(place)
    ? new ObjectStorage(parseObjectAddress(place))
    : new LocalStorage(place, projectFolder);
}
