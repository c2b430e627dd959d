// What only the commands that write files need. scripts/bundle.js makes dist/clp-writing.js of this.
export { compress } from '../archive/compress';
export { convert } from '../archive/convert';
export { decompress } from '../archive/decompress';
export { repair } from '../archive/repair';
export { compact } from '../ingest/compact';
export { readFileList } from './file-list';
export { ingest } from './ingesting';
