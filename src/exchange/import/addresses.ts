/** Artifact addresses as any machine wrote them: paths, `file:` URIs and MLflow's own schemes. */

/** The names along an address, whichever way its slashes lean. */
export function namesIn(address: string): string[] {
  return decoded(address.replace(/^[a-z][\w+.-]+:/i, ''), address)
    .split(/[/\\]/)
    .filter((name) => name !== '' && name !== '.');
}

/** Whether it names a service, such as S3, that a client could still reach from here. */
export function isService(address: string): boolean {
  return /^(?!file:|mlflow-artifacts:|runs:|models:)[a-z][\w+.-]+:/i.test(address);
}

/** The path on this machine, if it has that form. A network share is never opened unasked. */
export function ownPath(address: string, platform = process.platform): string | undefined {
  const place = decoded(address.replace(/^file:(\/\/(localhost)?(?=\/))?/i, ''), address);
  if (platform === 'win32') return /^\/?([a-z]:[/\\].*)$/is.exec(place)?.[1];
  return /^\/(?!\/)/.test(place) ? place : undefined;
}

/** Only a URI is escaped. In a plain path, %20 is just three characters. */
function decoded(text: string, address: string): string {
  try {
    return /^file:/i.test(address) ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}
