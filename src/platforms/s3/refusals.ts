import type { Refusal } from '../../lakehouse/storage/objects/bucket.ts';

const EXPIRED = 'The credentials have expired. Sign in again.';
const WRONG_REGION = 'The bucket is in another region. Set AWS_REGION.';

const ADVICE: Record<string, string> = {
  NoSuchBucket: 'There is no such bucket. Correct the address, or create the bucket.',
  InvalidAccessKeyId: 'The access key is unknown there. Check AWS_ACCESS_KEY_ID or the profile.',
  SignatureDoesNotMatch: 'The secret key is wrong. Check AWS_SECRET_ACCESS_KEY or the profile.',
  ExpiredToken: EXPIRED,
  InvalidToken: EXPIRED,
  RequestTimeTooSkewed: "This machine's clock is wrong. Set it.",
  PermanentRedirect: WRONG_REGION,
  AuthorizationHeaderMalformed: WRONG_REGION,
  InvalidObjectState: 'The file is archived. Restore it first.',
  NotImplemented: 'The server lacks a part of S3, such as conditional writes. Update it.',
};

const DENIED =
  'These credentials are not allowed that. Reading needs s3:ListBucket and s3:GetObject, and ' +
  'writing s3:PutObject and s3:DeleteObject.';

/** S3 asks for these to be tried again, though their status does not say so. */
const PASSING = ['ConditionalRequestConflict', 'OperationAborted', 'RequestTimeout'];

export function refusalIn(error: unknown): Refusal | undefined {
  if (!(error instanceof Error)) return undefined;
  const { name } = error;
  if (/^(Credentials|Token)ProviderError$/.test(name)) return { status: 401, advice: EXPIRED };
  const status = (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
  // A good answer that fails later was cut short.
  if (status === undefined || status < 300) return undefined;
  const code = /^(Unknown(Error)?|Error)$/.test(name) ? undefined : name;
  if (PASSING.includes(name)) return { status: 503, code };
  return { status, code, advice: ADVICE[name] ?? (status === 403 ? DENIED : undefined) };
}
