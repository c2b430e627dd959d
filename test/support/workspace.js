const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const { Writable } = require('node:stream');
const { decompress, openArchive } = require('../..');
const { compressInBlocks } = require('../../dist/archive/compress');

const BIN = join(__dirname, '../..', require('../../package.json').bin.clp);

/** A fresh directory that is removed after the test. */
class Workspace {
  /** They are killed after the test. */
  children = [];
  #archives = 0;

  constructor(t, files = {}) {
    this.t = t;
    this.root = fs.mkdtempSync(join(tmpdir(), 'clp-test-'));
    t.after(async () => {
      // A child that still writes here would make the removal fail.
      const running = this.children.filter((child) => child.kill('SIGKILL'));
      await Promise.all(running.map((child) => once(child, 'exit')));
      fs.rmSync(this.root, { recursive: true, force: true });
    });
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  path(name) {
    return join(this.root, name);
  }

  write(name, content) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
    return this.path(name);
  }

  read(name, encoding = 'utf8') {
    return fs.readFileSync(this.path(name), encoding);
  }

  list(name = '.') {
    return fs.readdirSync(this.path(name)).sort();
  }

  /** Runs a program here, and waits for it. */
  run(program, args, options = {}) {
    const result = spawnSync(program, args, {
      cwd: this.root,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      ...options,
    });
    if (result.error) throw result.error;
    return { status: result.status, stdout: result.stdout, stderr: result.stderr };
  }

  clp(...args) {
    return this.run(process.execPath, [BIN, ...args]);
  }

  /** Runs a shell command here, in which `clp` is ours. */
  shell(command) {
    return this.run('bash', ['-c', `clp() { "${process.execPath}" "${BIN}" "$@"; }; ${command}`]);
  }

  start(...args) {
    const child = spawn(process.execPath, [BIN, ...args], { cwd: this.root });
    this.children.push(child);
    return child;
  }

  /** Compresses inputs into a new archive, in small blocks if `blockBytes` says so. */
  async store(inputs, { blockBytes = 1 << 22, ...options } = {}) {
    const path = this.path(`${this.#archives++}.clp`);
    await compressInBlocks(path, inputs, options, blockBytes);
    return path;
  }

  /** All the files below a directory, by their paths in it. */
  tree(name, encoding = 'utf8') {
    const files = fs
      .readdirSync(this.path(name), { recursive: true })
      .filter((file) => fs.statSync(this.path(join(name, file))).isFile());
    return Object.fromEntries(files.map((file) => [file, this.read(join(name, file), encoding)]));
  }

  /** The files that an archive or a store restores to. */
  async restored(archive, encoding) {
    const directory = `restored-${this.#archives++}`;
    await decompress(this.path(archive), this.path(directory));
    return this.tree(directory, encoding);
  }

  /** An open archive of `text`. */
  async open(text, options) {
    const archive = await openArchive(await this.store(Buffer.from(text), options));
    this.t.after(() => archive.close());
    return archive;
  }
}

async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

async function restoredBytes(archive, options) {
  const chunks = [];
  const write = (chunk, _, done) => done(null, chunks.push(chunk));
  await decompress(archive, new Writable({ write }), options);
  return Buffer.concat(chunks);
}

async function messagesOf(archive, query, options) {
  return (await collect(archive.search(query, options))).map((event) => event.message);
}

/** The `skip` option of a test that needs programs of the system. */
function needs(...programs) {
  const missing = programs.filter(
    (program) => spawnSync('sh', ['-c', `command -v ${program}`]).status !== 0,
  );
  return { skip: missing.length > 0 && `not installed: ${missing.join(', ')}` };
}

/** Numbered lines with times a second apart, from 1 March 2024. */
function timedLines(from, to) {
  const line = (i) =>
    `${new Date(1709287200000 + 1000 * i).toISOString()} INFO job ${i} took ${(i * 7919) % 1000} ms\n`;
  return Array.from({ length: to - from }, (_, i) => line(from + i)).join('');
}

module.exports = { needs, timedLines, BIN, collect, messagesOf, restoredBytes, Workspace };
