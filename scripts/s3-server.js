// Starts s3rver, an S3-compatible server, on loopback, for the tests and the benchmark.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');

const BUCKET = 'logs';

/**
 * The settings that send the AWS SDK to `endpoint`, and nowhere else.
 * @param {string} endpoint
 * @param {string} directory
 */
const environmentFor = (endpoint, directory) => ({
  AWS_ENDPOINT_URL: endpoint,
  AWS_ENDPOINT_URL_S3: endpoint,
  AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: 'S3RVER',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: join(directory, 'no-config'),
  AWS_SHARED_CREDENTIALS_FILE: join(directory, 'no-credentials'),
});

/**
 * It ends with this process, if it is not killed before.
 * @param {string} directory where it keeps the objects
 */
async function startS3(directory) {
  // It makes the tokens of its listings with DES.
  const child = spawn(process.execPath, ['--openssl-legacy-provider', __filename, directory], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const [port] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  if (!Buffer.isBuffer(port)) throw new Error('s3rver did not start');
  return { child, port: Number(port) };
}

if (require.main === module) {
  const name = '@20minutes/s3rver';
  const S3rver = require(name);
  new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    vhostBuckets: false,
    // It miscalculates that of a listing. It still checks the access key.
    allowMismatchedSignatures: true,
    directory: process.argv[2],
    configureBuckets: [{ name: BUCKET }],
  })
    .run()
    .then((/** @type {{ port: number }} */ { port }) => console.log(String(port)));
  process.stdin.resume().on('end', () => process.exit());
}

module.exports = { BUCKET, environmentFor, startS3 };
