import path from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { scratchFolder } from '../support/folders.ts';

export function setVariables(variables: Record<string, string | undefined>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

/** Gives Medallion an empty cache, as another machine would have, and names its folder. */
export function emptyCache() {
  const folder = scratchFolder();
  setVariables({ MEDALLION_STORAGE_CACHE: folder });
  return folder;
}

/** No test sees this machine's credentials, and no chain goes looking for any. */
export function isolateVariables() {
  const own = Object.keys(process.env).filter((name) =>
    /^(AWS|AZURE)_|APPROVED|_CACHE_GB/.test(name),
  );
  const nowhere = path.join(emptyCache(), 'absent');
  setVariables({
    ...Object.fromEntries(own.map((name) => [name, undefined])),
    AWS_CONFIG_FILE: nowhere,
    AWS_SHARED_CREDENTIALS_FILE: nowhere,
    AWS_EC2_METADATA_DISABLED: 'true',
    AZURE_TOKEN_CREDENTIALS: 'EnvironmentCredential',
    NO_PROXY: '127.0.0.1',
  });
}

export function isolateEachTest() {
  beforeEach(isolateVariables);
  afterEach(() => void vi.unstubAllEnvs());
}
