import type { Refusal } from '../../lakehouse/storage/objects/bucket.ts';

const NO_CONTAINER = 'There is no such container or workspace. Correct the address, or create it.';

const ADVICE: Record<string, string> = {
  ContainerNotFound: NO_CONTAINER,
  FilesystemNotFound: NO_CONTAINER,
  WorkspaceNotFound: NO_CONTAINER,
  ArtifactNotFound: 'The workspace has no such item. A lakehouse is written NAME.Lakehouse.',
  AuthorizationPermissionMismatch:
    'This identity is not allowed that. It needs the role Storage Blob Data Reader to read, and ' +
    'Storage Blob Data Contributor to write.',
  KeyBasedAuthenticationNotPermitted: 'The account takes no keys. Unset the key, and sign in.',
  BlobArchived: 'The file is archived. Rehydrate it first.',
};

const DENIED =
  "The key, SAS or sign-in was not accepted. Check that it is this account's and has not expired, " +
  "and that the account's firewall lets this machine in.";

export function refusalIn(error: unknown): Refusal | undefined {
  const {
    statusCode: status,
    details,
    code: inBody,
  } = (error ?? {}) as {
    statusCode?: number;
    code?: string;
    details?: { errorCode?: string };
  };
  // A good answer that fails later was cut short.
  if (status === undefined || status < 300) return undefined;
  const code = details?.errorCode ?? inBody;
  // This is how Azure says that a conditional write has lost.
  if (code === 'BlobAlreadyExists' || code === 'PathAlreadyExists') return { status: 412, code };
  const advice = ADVICE[code ?? ''] ?? (status === 401 || status === 403 ? DENIED : undefined);
  return { status, code, advice };
}
