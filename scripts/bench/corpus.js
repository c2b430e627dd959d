// The benchmark's inputs, and the archives made from them.
const fs = require('node:fs');
const { basename, join } = require('node:path');
const { CLP, once, quote } = require('./measure');

/** @typedef {'text' | 'json'} Kind */

const COPIES = 10;

/** @param {string} path */
function startOf(path) {
  const buffer = Buffer.alloc(1 << 20);
  const file = fs.openSync(path, 'r');
  const size = fs.readSync(file, buffer);
  fs.closeSync(file);
  return buffer.toString('utf8', 0, size);
}

class Corpus {
  /**
   * @param {string} folder has flat/SET.log, text.log and json.log
   * @param {string[]} queryFolders are searched for lists of queries
   * @param {string} scratch
   */
  constructor(folder, queryFolders, scratch) {
    this.folder = folder;
    this.queryFolders = queryFolders;
    this.scratch = scratch;
  }

  /** @param {Kind} kind */
  sets(kind) {
    return fs
      .readdirSync(join(this.folder, 'flat'))
      .map((name) => ({ name: basename(name, '.log'), path: join(this.folder, 'flat', name) }))
      .filter(({ path }) => startOf(path).startsWith('{"') === (kind === 'json'));
  }

  /**
   * All the sets of a kind in one file, quoted for the shell.
   * @param {Kind} kind
   */
  log(kind) {
    return quote(join(this.folder, `${kind}.log`));
  }

  /**
   * A scratch path, quoted for the shell.
   * @param {string} name
   */
  temporary(name) {
    return quote(join(this.scratch, name));
  }

  /**
   * A kind's log as an archive and as Zstandard, and ten copies of each.
   * @param {Kind} kind
   */
  packed(kind) {
    const [archive, zstd, store] = ['.clp', '.zst', '-store'].map((end) =>
      this.temporary(kind + end),
    );
    if (!fs.existsSync(join(this.scratch, `${kind}-store`))) {
      once(
        `${CLP} compress -qf ${archive} ${this.log(kind)} && zstd -3 -qf ${this.log(kind)} -o ${zstd}`,
      );
      once(`mkdir ${store} && for i in $(seq ${COPIES}); do cp ${archive} ${store}/$i.clp; done`);
    }
    return { archive, zstd, store, zstdCopies: Array(COPIES).fill(zstd).join(' ') };
  }

  /**
   * The rows of a tab-separated list, without its heading.
   * @param {string} name
   */
  table(name) {
    const path = this.queryFolders.map((folder) => join(folder, name)).find(fs.existsSync);
    return path
      ? fs
          .readFileSync(path, 'utf8')
          .trimEnd()
          .split('\n')
          .slice(1)
          .map((row) => row.split('\t'))
      : undefined;
  }

  /** From text-queries.tsv, or else one from the start of each set. */
  textQueries() {
    const listed = this.table('text-queries.tsv')?.map(([kind, , query]) => ({
      kind,
      query: query.slice(1, -1),
    }));
    return (
      listed ??
      this.sets('text').map(({ path }) => ({
        kind: 'sampled',
        query: /[\w =:.]{24}/.exec(startOf(path).slice(-4000))?.[0] ?? 'error',
      }))
    );
  }
}

module.exports = { COPIES, Corpus };
