// Reads an IR stream into events, in a process of its own: node ir-runs.js ours|theirs STREAM
// It prints the events, the characters of their messages, and the seconds, as JSON.
const { readFileSync } = require('node:fs');

const [who, path] = process.argv.slice(2);

/** Each reader is loaded before the clock starts. */
const READERS = {
  async ours() {
    const { openArchive } = require('../..');
    return async (/** @type {(message: string) => void} */ take) => {
      for await (const { message } of (await openArchive(path)).search()) take(message);
    };
  },
  async theirs() {
    const name = 'clp-ffi-js/node';
    const clp = await (await import(name)).default({ print() {}, printErr() {} });
    return async (/** @type {(message: string) => void} */ take) => {
      const reader = new clp.ClpStreamReader(readFileSync(path), {
        logLevelKey: null,
        timestampKey: null,
        utcOffsetKey: null,
      });
      const count = reader.deserializeStream();
      for (let at = 0; at < count; at += 10_000)
        for (const { message } of reader.decodeRange(at, Math.min(at + 10_000, count), false))
          take(message);
    };
  },
};

READERS[/** @type {keyof READERS} */ (who)]().then(async (read) => {
  const totals = { events: 0, characters: 0 };
  const started = performance.now();
  await read((message) => {
    totals.events++;
    totals.characters += message.length;
  });
  console.log(JSON.stringify({ ...totals, seconds: (performance.now() - started) / 1000 }));
});
