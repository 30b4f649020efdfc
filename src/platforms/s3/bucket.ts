import type { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  UploadPartCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { MedallionError } from '../../core/errors.ts';
import type { ObjectAddress } from '../../core/object-address.ts';
import {
  objectInfoOf,
  plainTag,
  wholeSize,
  type Bucket,
  type Upload,
} from '../../lakehouse/storage/objects/bucket.ts';
import { keptBucket } from '../../lakehouse/storage/objects/kept-buckets.ts';
import { openClient } from './client.ts';
import { refusalIn } from './refusals.ts';

/** An address names only a bucket. Where its requests go is the user's own setting. */
export function s3Bucket({ bucket }: ObjectAddress): Promise<Bucket> {
  const variables = Object.keys(process.env).filter((name) => name.startsWith('AWS_'));
  const settings = ['s3', bucket, variables.sort().map((name) => [name, process.env[name]])];
  return keptBucket(settings, (forget) => connect(bucket, forget));
}

async function connect(Bucket: string, forget: () => void): Promise<Bucket> {
  const { client, server } = await openClient(Bucket);
  const name = `the S3 bucket "${Bucket}" ${server ? `at ${server}` : 'on AWS'}`;
  const bucket: Bucket = {
    name,
    mayIgnoreConditions: server !== undefined,

    async list(Prefix, { deep, page }, abortSignal) {
      const query = { Bucket, Prefix, Delimiter: deep ? undefined : '/', ContinuationToken: page };
      const answer = await client.send(new ListObjectsV2Command(query), { abortSignal });
      // Another kind of server must not pass for an empty bucket, nor a first page for the whole.
      if (answer.IsTruncated !== false && !answer.NextContinuationToken) {
        const advice = "Check the endpoint: MinIO's console has another port than its API.";
        throw new MedallionError('connection', `Cannot use ${name}: it gave no listing. ${advice}`);
      }
      return {
        objects: (answer.Contents ?? []).map(({ Key = '', Size, LastModified, ETag }) => ({
          key: Key,
          ...objectInfoOf(Size, LastModified, ETag),
        })),
        folders: (answer.CommonPrefixes ?? []).flatMap((folder) => folder.Prefix ?? []),
        next: answer.IsTruncated ? answer.NextContinuationToken : undefined,
      };
    },

    async head(Key, abortSignal) {
      try {
        const answer = await client.send(new HeadObjectCommand({ Bucket, Key }), { abortSignal });
        return objectInfoOf(answer.ContentLength, answer.LastModified, answer.ETag);
      } catch (error) {
        // The answer to a HEAD has no body to give the reason in.
        if ([301, 400, 403].includes(refusalIn(error)?.status ?? 0)) {
          (await bucket.get(Key, { start: 0, end: 1 }, abortSignal)).body.destroy();
        }
        throw error;
      }
    },

    async get(Key, range, abortSignal) {
      const Range = range && `bytes=${range.start}-${range.end === Infinity ? '' : range.end - 1}`;
      const answer = await client.send(new GetObjectCommand({ Bucket, Key, Range }), {
        abortSignal,
      });
      return {
        body: answer.Body as Readable,
        bytes: wholeSize(answer.ContentRange, answer.ContentLength),
        tag: plainTag(answer.ETag),
      };
    },

    put(Key, Body, onlyIfAbsent, abortSignal) {
      const IfNoneMatch = onlyIfAbsent ? '*' : undefined;
      return client.send(new PutObjectCommand({ Bucket, Key, Body, IfNoneMatch }), { abortSignal });
    },

    startUpload: (Key, signal) => startUpload(client, { Bucket, Key }, signal),

    delete: (Key, abortSignal) =>
      client.send(new DeleteObjectCommand({ Bucket, Key }), { abortSignal }),

    refusalIn(error) {
      const refusal = refusalIn(error);
      if (refusal?.advice) forget();
      return refusal;
    },
  };
  return bucket;
}

async function startUpload(
  client: S3Client,
  object: { Bucket: string; Key: string },
  signal: AbortSignal,
): Promise<Upload> {
  const start = new CreateMultipartUploadCommand(object);
  const { UploadId } = await client.send(start, { abortSignal: signal });
  const upload = { ...object, UploadId };
  return {
    async send(index, Body, abortSignal) {
      const part = new UploadPartCommand({ ...upload, PartNumber: index + 1, Body });
      return (await client.send(part, { abortSignal })).ETag ?? '';
    },
    finish(tags, abortSignal) {
      const Parts = tags.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
      const finish = new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } });
      return client.send(finish, { abortSignal });
    },
    abandon: (abortSignal) => client.send(new AbortMultipartUploadCommand(upload), { abortSignal }),
  };
}
