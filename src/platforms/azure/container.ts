import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  ContainerClient,
  newPipeline,
  StorageSharedKeyCredential,
  type BlobItem,
  type BlockBlobClient,
  type RequestPolicyFactory,
} from '@azure/storage-blob';
import { MedallionError, messageOf } from '../../core/errors.ts';
import type { ObjectAddress } from '../../core/object-address.ts';
import {
  objectInfoOf,
  plainTag,
  wholeSize,
  type Bucket,
  type Listing,
  type Upload,
} from '../../lakehouse/storage/objects/bucket.ts';
import { keptBucket } from '../../lakehouse/storage/objects/kept-buckets.ts';
import { accessTo, type Access } from './access.ts';
import { refusalIn } from './refusals.ts';
import { azureToken } from './token.ts';

const storageToken = (): Promise<string> =>
  azureToken('https://storage.azure.com/.default', 'AZURE_STORAGE_TOKEN');

/** The SDK's own policy would keep a token that the editor has since replaced. */
const bearer: RequestPolicyFactory = {
  create: (next) => ({
    async sendRequest(request) {
      request.headers.set('Authorization', `Bearer ${await storageToken()}`);
      return next.sendRequest(request);
    },
  }),
};

/** A container of ADLS or a workspace of OneLake, through the Blob API, which both have. */
export async function azureContainer({ host, bucket }: ObjectAddress): Promise<Bucket> {
  const access = accessTo(host);
  // Signing in may take longer than a request is given.
  if (!access.key && !access.sas) {
    await storageToken().catch((error: unknown) => {
      throw new MedallionError(
        'connection',
        `Cannot use ${nameOf(bucket, access)}. ${messageOf(error)}`,
      );
    });
  }
  return keptBucket(['azure', bucket, access], () => Promise.resolve(connect(bucket, access)));
}

function nameOf(container: string, { endpoint }: Access): string {
  return `the Azure container "${container}" at ${endpoint}`;
}

function clientFor(container: string, { account, endpoint, key, sas }: Access): ContainerClient {
  const credential = key ? new StorageSharedKeyCredential(account, key) : undefined;
  const pipeline = newPipeline(credential, { retryOptions: { maxTries: 1 } });
  if (!key && !sas) pipeline.factories.push(bearer);
  const query = sas && !key ? `?${sas.replace(/^\?/, '')}` : '';
  return new ContainerClient(`${endpoint}/${encodeURIComponent(container)}${query}`, pipeline);
}

function connect(container: string, access: Access): Bucket {
  const client = clientFor(container, access);
  const blob = (key: string): BlockBlobClient => client.getBlockBlobClient(key);
  return {
    name: nameOf(container, access),
    mayIgnoreConditions: false,

    async list(prefix, { deep, page: continuationToken }, abortSignal) {
      const options = { prefix, abortSignal, includeMetadata: true };
      const all = deep ? client.listBlobsFlat(options) : client.listBlobsByHierarchy('/', options);
      for await (const page of all.byPage({ continuationToken })) {
        return { ...listingOf(page.segment), next: page.continuationToken };
      }
      throw new Error('The listing has no page.');
    },

    async head(key, abortSignal) {
      const { contentLength, lastModified, etag } = await blob(key).getProperties({ abortSignal });
      return objectInfoOf(contentLength, lastModified, etag);
    },

    async get(key, { start, end } = { start: 0, end: Infinity }, abortSignal) {
      const count = end === Infinity ? undefined : end - start;
      const answer = await blob(key).download(start, count, { abortSignal, maxRetryRequests: 0 });
      return {
        body: answer.readableStreamBody as Readable,
        bytes: wholeSize(answer.contentRange, answer.contentLength),
        tag: plainTag(answer.etag),
      };
    },

    put(key, body, onlyIfAbsent, abortSignal) {
      const conditions = onlyIfAbsent ? { ifNoneMatch: '*' } : {};
      return blob(key).upload(body, body.length, { conditions, abortSignal });
    },

    startUpload: (key) => Promise.resolve(uploadInBlocks(blob(key))),
    delete: (key, abortSignal) => blob(key).delete({ abortSignal }),
    refusalIn,
  };
}

function listingOf(segment: { blobItems: BlobItem[]; blobPrefixes?: { name: string }[] }): Listing {
  // In a hierarchical namespace a folder is also listed, as an empty blob with this mark.
  const files = segment.blobItems.filter(({ metadata }) => metadata?.hdi_isfolder !== 'true');
  return {
    objects: files.map(({ name, properties: { contentLength, lastModified, etag } }) => ({
      key: name,
      ...objectInfoOf(contentLength, lastModified, etag),
    })),
    folders: (segment.blobPrefixes ?? []).map(({ name }) => name),
  };
}

/** Azure discards blocks that are never committed, so there is nothing to abandon. */
function uploadInBlocks(blob: BlockBlobClient): Upload {
  const upload = randomUUID();
  return {
    async send(index, body, abortSignal) {
      // All of a blob's ids must have the same length.
      const id = btoa(`${upload}${String(index).padStart(6, '0')}`);
      await blob.stageBlock(id, body, body.length, { abortSignal });
      return id;
    },
    finish: (ids, abortSignal) => blob.commitBlockList(ids, { abortSignal }),
  };
}
