// The AWS SDK, as far as reading needs it. No other file but s3-upload.ts loads it.
import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  HeadObjectCommand,
  type HeadObjectOutput,
  ListObjectsV2Command,
  S3Client,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import { codeOf } from '../../errors';
import { parseS3 } from '../url';
import type { Reply } from './remote-object';
import { failureOf, Refusal, statusOf, type Traffic, withRetries } from './requests';

const NO_NODE_WARNING = 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED';

/** The SDK warns that its later releases drop Node 20. package.json names one that does not. */
function quietClient(config: S3ClientConfig): S3Client {
  const before = process.env[NO_NODE_WARNING];
  process.env[NO_NODE_WARNING] = 'true';
  try {
    return new S3Client(config);
  } finally {
    if (before === undefined) Reflect.deleteProperty(process.env, NO_NODE_WARNING);
    else process.env[NO_NODE_WARNING] = before;
  }
}

async function connect(): Promise<S3Client> {
  const { config } = quietClient({});
  const fallback = process.env.AWS_DEFAULT_REGION ?? '';
  const region = await config.region().catch(() => fallback || 'us-east-1');
  const endpoint = await (config.serviceConfiguredEndpoint?.() as Promise<string | undefined>);
  return quietClient({
    region,
    followRegionRedirects: true,
    // MinIO and the like seldom have a host name for each bucket.
    forcePathStyle: endpoint !== undefined,
    // The SDK cannot try again once a body has begun, so all of that is left to requests.ts.
    maxAttempts: 1,
    // Not every server knows the newer checksums. Uploads carry an MD5, and archives their own.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

let shared: { settings: string; client: Promise<S3Client> } | undefined;

/** Makes one try at a request, with the client for the present settings. */
export async function call<Output>(send: (client: S3Client) => Promise<Output>): Promise<Output> {
  const settings = JSON.stringify(Object.entries(process.env).filter(([k]) => /^AWS_/.test(k)));
  if (shared?.settings !== settings) shared = { settings, client: connect() };
  try {
    return await send(await shared.client);
  } catch (error) {
    const { name, message, $metadata } = error as Error & {
      $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
    };
    const status = $metadata?.httpStatusCode;
    if (status === undefined || codeOf(error) !== undefined) throw error;
    const passing =
      status < 300 ||
      $metadata?.clockSkewCorrected === true ||
      /^(?:RequestTimeout|BadDigest|ConditionalRequestConflict)$/.test(name);
    const detail = /^Unknown|\n/.test(message) ? '' : message;
    throw new Refusal(status, name, detail, passing || undefined);
  }
}

export function addressOf(url: string): { Bucket: string; Key: string } {
  const { bucket, key } = parseS3(url);
  return { Bucket: bucket, Key: key };
}

export async function get(
  url: string,
  Range: string | undefined,
  abortSignal: AbortSignal,
): Promise<Reply> {
  const command = new GetObjectCommand({ ...addressOf(url), Range });
  const output = await call((client) => client.send(command, { abortSignal }));
  return {
    contentRange: output.ContentRange,
    contentLength: output.ContentLength,
    etag: output.ETag,
    modified: output.LastModified?.getTime(),
    body: output.Body as Readable,
  };
}

/** Gives undefined if there is no such object, or if the credentials may not ask. */
export async function head(
  url: string,
  signal: AbortSignal | undefined,
): Promise<HeadObjectOutput | undefined> {
  const command = new HeadObjectCommand(addressOf(url));
  try {
    return await withRetries(
      (abortSignal) => call((client) => client.send(command, { abortSignal })),
      signal,
    );
  } catch (error) {
    if (statusOf(error) === 404 || statusOf(error) === 403) return undefined;
    throw failureOf('read', url, error, signal);
  }
}

export interface ListedObject {
  url: string;
  size: number;
  /** Milliseconds since 1970. */
  modified: number | undefined;
  version: string;
}

/** The objects below a URL that ends in a slash, in the order of their keys. */
export async function* list(
  prefix: string,
  { deep, signal, traffic }: { deep: boolean; signal?: AbortSignal; traffic?: Traffic },
): AsyncGenerator<ListedObject> {
  const { Bucket, Key: Prefix } = addressOf(prefix);
  const root = prefix.slice(0, prefix.length - Prefix.length);
  let ContinuationToken: string | undefined;
  do {
    const Delimiter = deep ? undefined : '/';
    const command = new ListObjectsV2Command({ Bucket, Prefix, Delimiter, ContinuationToken });
    const page = await withRetries((abortSignal) => {
      if (traffic) traffic.requests++;
      return call(async (client) => {
        const output = await client.send(command, { abortSignal });
        // What is no listing, or only a part of one, must not pass for all that there is.
        if (output.Name === undefined || (output.IsTruncated && !output.NextContinuationToken))
          throw new Error("the answer is not one of S3's listings. Check AWS_ENDPOINT_URL");
        return output;
      });
    }, signal).catch((error: unknown) => {
      throw failureOf('list', prefix, error, signal);
    });
    for (const { Key = '', Size: size = 0, ETag, LastModified } of page.Contents ?? []) {
      const modified = LastModified?.getTime();
      yield { url: root + Key, size, modified, version: `${ETag} ${size} ${modified}` };
    }
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken !== undefined);
}
