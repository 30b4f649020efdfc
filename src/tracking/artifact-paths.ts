import { lstatSync } from 'node:fs';
import path from 'node:path';
import { errorCode } from '../core/errors.ts';
import { stateFolder } from '../core/environment.ts';
import { invalid } from './refusals.ts';

const LONGEST_NAME_BYTES = 255;
const LONGEST_PATH = 1000;

/** On Windows each of these names a drive, a stream, a device or another file. */
const WINDOWS_ALIAS =
  /[<>:"|?*]|[. ]$|^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** The folder that `mlflow-artifacts:/` stands for. */
export function artifactRoot(projectFolder: string): string {
  return path.join(stateFolder(projectFolder), 'artifacts');
}

/** The names along a relative path with forward slashes. Any other kind of path is refused. */
export function pathNames(relative: string, platform = process.platform): string[] {
  const names = relative.split('/').filter((name) => name !== '' && name !== '.');
  const isUnsafe = (name: string): boolean =>
    // A second round of decoding, by whatever handles the name next, must not make it a way out.
    /(^|%2f|%5c)(\.|%2e){2}($|%2f|%5c)|[\\\p{Cc}]/iu.test(name) ||
    Buffer.byteLength(name) > LONGEST_NAME_BYTES ||
    (platform === 'win32' && WINDOWS_ALIAS.test(name));
  if (
    relative.length > LONGEST_PATH ||
    /^(\/|[a-z]:\/|file:)/i.test(relative) ||
    names.some(isUnsafe)
  ) {
    throw invalid('Invalid path');
  }
  return names;
}

/** A place under `root`, reached without any link, since a copied project could hold one. */
export function placeUnder(root: string, relative: string): string {
  let place = root;
  for (const name of pathNames(relative)) {
    place = path.join(place, name);
    if (isLink(place)) throw invalid('Invalid path');
  }
  return place;
}

/** The path under the artifact root that a URI names, or undefined if it names another place. */
export function storedPath(uri: string): string | undefined {
  return /^mlflow-artifacts:(?:\/\/)?\/(?!\/)(.*)$/s.exec(uri)?.[1];
}

function isLink(place: string): boolean {
  try {
    return lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  } catch (error) {
    if (errorCode(error) === 'ENOTDIR') return false;
    throw errorCode(error) === 'ENAMETOOLONG' ? invalid('Invalid path') : error;
  }
}
