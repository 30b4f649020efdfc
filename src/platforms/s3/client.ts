import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { MedallionError } from '../../core/errors.ts';

const SIGN_IN_MS = 15_000;
/** The SDK's own watch on a socket sees an upload stall, which nobody above it can. */
const IDLE_SOCKET_MS = 20_000;

/** Reads a public bucket with no credentials. */
const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: 'none', secretAccessKey: 'none' },
  signer: { sign: (request) => Promise.resolve(request) },
};

const isSet = (variable: string): boolean => /^(true|1)$/i.test(process.env[variable] ?? '');

/** A client as the AWS variables and files describe it. `server` is unset for AWS itself. */
export async function openClient(bucket: string): Promise<{ client: S3Client; server?: string }> {
  const { endpoint, region } = await configured();
  const url = endpoint === undefined ? undefined : URL.parse(endpoint);
  if (url !== undefined && (!url?.protocol.startsWith('http') || url.username || url.password)) {
    throw new MedallionError(
      'connection',
      'The S3 endpoint (AWS_ENDPOINT_URL) is an address such as http://localhost:9000, with no ' +
        'user or password.',
    );
  }
  const client = new S3Client({
    endpoint,
    region,
    followRegionRedirects: true,
    // Few servers of one's own have a DNS name for each bucket.
    forcePathStyle: url !== undefined && !isSet('AWS_VIRTUAL_HOSTED_STYLE_REQUEST'),
    maxAttempts: 1,
    // Many such servers refuse the newer checksums, and the signature covers the body as it is.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
    requestHandler: { socketTimeout: IDLE_SOCKET_MS },
    ...(isSet('AWS_SKIP_SIGNATURE') && UNSIGNED),
  });
  await signIn(client, bucket);
  return { client, server: url?.origin };
}

/** The SDK knows the order of variables and profiles, but has no default region. */
async function configured(): Promise<{ endpoint?: string; region: string }> {
  const { config } = new S3Client();
  const otherwise = process.env.AWS_DEFAULT_REGION?.trim() ?? '';
  return {
    endpoint: await config.serviceConfiguredEndpoint?.(),
    region: await config.region().catch(() => otherwise || 'us-east-1'),
  };
}

async function signIn(client: S3Client, bucket: string): Promise<void> {
  const found = await Promise.race([
    // The chain quotes the programs that it ran, whose output may hold a secret.
    client.config.credentials().catch(() => undefined),
    sleep(SIGN_IN_MS, undefined, { ref: false }),
  ]);
  if (found) return;
  const profile = process.env.AWS_PROFILE;
  throw new MedallionError(
    'connection',
    `Cannot use s3://${bucket}: ${profile ? `the AWS profile "${profile}" gave no` : 'there are no AWS'} ` +
      'credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or run "aws configure" or ' +
      '"aws sso login". For a public bucket, set AWS_SKIP_SIGNATURE=true.',
  );
}
