// GET from a web server. Unlike fetch, Node's own client leaves a packed body as it is stored, which
// ranges depend on.
import type { IncomingMessage } from 'node:http';
import { withoutSecrets } from '../url';
import type { Reply } from './remote-object';
import { Refusal } from './requests';

const MAX_REDIRECTS = 10;

function parse(text: string, base?: URL): URL {
  // The parser's own error would repeat the secrets.
  if (!URL.canParse(text, base?.href))
    throw new Error('it is not a valid URL. In a password, / ? # and @ have to be percent-encoded');
  const url = new URL(text, base);
  if (url.protocol !== 'https:' && (url.protocol !== 'http:' || base?.protocol === 'https:'))
    throw new Error(`it leads to ${withoutSecrets(url.origin)}, which is not https`);
  return url;
}

async function send(
  url: URL,
  range: string | undefined,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const client = await (url.protocol === 'https:' ? import('node:https') : import('node:http'));
  const headers = {
    'accept-encoding': 'identity',
    'user-agent': 'clp-node',
    ...(range && { range }),
  };
  return new Promise((resolve, reject) => {
    client.get(url, { headers, signal }, resolve).on('error', reject);
  });
}

export async function get(
  location: string,
  range: string | undefined,
  signal: AbortSignal,
): Promise<Reply> {
  let url = parse(location);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const body = await send(url, range, signal);
    const { statusCode: status = 0, statusMessage = '', headers } = body;
    if (status === 200 || status === 206) {
      return {
        contentRange: status === 206 ? headers['content-range'] : undefined,
        contentLength: Number(headers['content-length']),
        etag: headers.etag,
        modified: Date.parse(headers['last-modified'] ?? '') || undefined,
        body,
      };
    }
    // The body of a refusal may quote the signature, so it is not read.
    body.destroy();
    if (status < 300 || status > 399 || !headers.location) throw new Refusal(status, statusMessage);
    url = parse(headers.location, url);
  }
  throw new Error('the server redirects without end');
}
