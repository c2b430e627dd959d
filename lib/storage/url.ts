// The URLs that may stand where a path does. What reads and writes them is in remote/, which is
// loaded only when one is met.
import { ClpError } from '../errors';

export const isUrl = (path: string): boolean => /^(?:s3|https?):\/\//i.test(path);
export const isS3 = (path: string): boolean => /^s3:\/\//i.test(path);

/** Takes the password and the query, which may be a signature, out of a URL. A path stays as it is. */
export function withoutSecrets(path: string): string {
  if (!isUrl(path) || isS3(path)) return path;
  // A password with a slash or a hash in it makes the URL invalid, and is still a secret.
  const credentials = URL.canParse(path) ? /(?<=^\w+:\/\/)[^/?#]*@/ : /(?<=^\w+:\/\/).*@/s;
  return path.replace(credentials, '').replace(/[?#].*/s, '');
}

/** As in the AWS command line, the key is taken as it is written, with no percent-decoding. */
export function parseS3(url: string): { bucket: string; key: string } {
  const match = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(url);
  if (!match) {
    throw new ClpError(
      'CLP_INVALID_ARGUMENT',
      'an S3 URL must be s3://bucket/key or s3://bucket/prefix/. Credentials and the endpoint come from the AWS settings',
    );
  }
  return { bucket: match[1], key: match.at(2) ?? '' };
}

export const asPrefix = (url: string): string => (url.endsWith('/') ? url : `${url}/`);

/** Taken as a path, it would make a local directory, while its user thinks the logs are in a bucket. */
export function refuseOtherScheme(path: string): string {
  if (isUrl(path) || !/^(?:[a-z][\w+]+:\/\/|(?:s3|https?):)/i.test(path)) return path;
  throw new ClpError(
    'CLP_INVALID_ARGUMENT',
    `${path} looks like a URL, but is not s3://bucket/key. If it is a path, put ./ before it`,
  );
}

/** For what only a local path can do. */
export function refuseUrl(what: string, path: string, remedy: string): string {
  if (!isUrl(path)) return refuseOtherScheme(path);
  throw new ClpError(
    'CLP_INVALID_ARGUMENT',
    `${what} must be a local path, not ${withoutSecrets(path)}; ${remedy}`,
  );
}
