// What the crash test kills. It prints each count of events that a flush has acknowledged.
const { writeSync } = require('node:fs');
const { compact, connectWriter, createWriter } = require('../..');

const [role, store, name, seedText] = process.argv.slice(2);
let seed = Number(seedText);
const below = (/** @type {number} */ limit) => (seed = (seed * 48271) % 2147483647) % limit;
const socket = `${store}.sock`;

/** @param {import('../..').EventWriter} writer */
async function write(writer) {
  let closing = false;
  process.on('SIGTERM', () => (closing = true));
  // With single events, a live file soon has enough blocks to be compacted in place.
  const most = [1, 20, 2000][below(3)];
  let next = 0;
  while (!closing) {
    for (let left = 1 + below(most); left > 0; left--, next++)
      writer.append(`${name} ${next}`, { attributes: { next }, source: next % 3 ? 'a' : 'b' });
    await writer.flush();
    writeSync(1, `${next}\n`);
  }
  await writer.close();
}

async function main() {
  const rotate = { maxBytes: [200, 5000, 200_000][below(3)] };
  if (role === 'writer') await write(await createWriter(store, { rotate }));
  if (role === 'client') await write(await connectWriter(socket));
  if (role === 'listener') {
    await (await createWriter(store, { rotate })).listen(socket);
    writeSync(1, '0\n');
  }
  while (role === 'compactor') {
    await compact(store, { maxBytes: 100_000 });
    writeSync(1, '0\n');
  }
}

main();
