import type { AccessToken, TokenCredential } from '@azure/identity';
import { MedallionError } from '../../core/errors.ts';

const SIGN_IN_MS = 15_000;
const RENEW_BEFORE_MS = 5 * 60_000;

/** Asking the Azure CLI takes a second or more, so each scope's token is kept until it is old. */
const tokens = new Map<string, Promise<AccessToken>>();

/**
 * The token in `variable`, which is how the editor passes on its Microsoft account, or else one
 * from Azure's credential chain. Ask for each request, since either is renewed.
 */
export async function azureToken(scope: string, variable: string): Promise<string> {
  const given = process.env[variable];
  if (given) return given;

  const asked = tokens.get(scope) ?? fromChain(scope, variable);
  tokens.set(scope, asked);
  let lasting = false;
  try {
    const { token, expiresOnTimestamp } = await asked;
    lasting = expiresOnTimestamp - Date.now() > RENEW_BEFORE_MS;
    return token;
  } finally {
    if (!lasting && tokens.get(scope) === asked) tokens.delete(scope);
  }
}

async function fromChain(scope: string, variable: string): Promise<AccessToken> {
  const { DefaultAzureCredential } = await import('@azure/identity');
  const abortSignal = AbortSignal.timeout(SIGN_IN_MS);
  // Not every link of the chain heeds the signal.
  const tooLate = new Promise<null>((resolve) => {
    abortSignal.addEventListener('abort', () => resolve(null));
  });
  try {
    const chain: TokenCredential = new DefaultAzureCredential();
    const token = await Promise.race([chain.getToken(scope, { abortSignal }), tooLate]);
    if (token) return token;
  } catch {
    // The chain quotes the programs that it ran, whose output may hold a secret.
  }
  throw new MedallionError(
    'connection',
    `No Azure sign-in was found. Run "az login", or set ${variable}, or set AZURE_TENANT_ID, ` +
      'AZURE_CLIENT_ID and AZURE_CLIENT_SECRET.',
  );
}
