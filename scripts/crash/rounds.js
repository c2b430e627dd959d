// Kills writers, listeners and compactions at random moments, and checks after each round that no
// acknowledged event is lost, doubled or out of order.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { compact, openArchive } = require('../..');

const ROUNDS_IN_STORE = 5;

class Child {
  output = '';
  errors = '';

  /** @param {string[]} args */
  constructor(...args) {
    this.process = spawn(process.execPath, [join(__dirname, 'child.js'), ...args]);
    this.process.stdout.on('data', (data) => (this.output = (this.output + data).slice(-100)));
    this.process.stderr.on('data', (data) => (this.errors += data));
    this.ended = once(this.process, 'close');
    this.ready = Promise.race([once(this.process.stdout, 'data'), this.ended]);
  }

  /**
   * Gives the events that it had acknowledged.
   * @param {NodeJS.Signals} signal
   * @param {number} delay
   */
  async stop(signal, delay) {
    await this.ready;
    await sleep(delay);
    this.process.kill(signal);
    await this.ended;
    assert.equal(this.errors, '');
    return Number(this.output.split('\n').at(-2));
  }
}

/**
 * Gives the number of events of each writer, which must be at least those in `least`.
 * @param {string} store
 * @param {Map<string, number>} least
 */
async function check(store, least) {
  const archive = await openArchive(store);
  const counts = new Map();
  for await (const { message, attributes } of archive.search()) {
    const name = message.split(' ')[0];
    const next = counts.get(name) ?? 0;
    if (message !== `${name} ${next}` || attributes.next !== next)
      assert.fail(`"${message}" is in the place of event ${next}`);
    counts.set(name, next + 1);
  }
  await archive.verify();
  await archive.close();
  for (const [name, count] of least)
    assert.ok(
      counts.get(name) >= count,
      `${name} has lost events: ${counts.get(name)} of ${count}`,
    );
  return counts;
}

/**
 * @param {string} store
 * @param {string} name
 * @param {(limit: number) => number} below
 * @param {boolean} throughSocket
 */
async function playRound(store, name, below, throughSocket) {
  const start = (/** @type {string} */ role) =>
    new Child(role, store, name, String(1 + below(1e9)));
  const delay = () => below([30, 300, 900][below(3)]);
  if (!throughSocket) {
    const stops = ['writer', 'compactor']
      .slice(0, 1 + below(2))
      .map((role) => start(role).stop('SIGKILL', delay()));
    return (await Promise.all(stops))[0];
  }
  const [first, client] = [start('listener'), start('client')];
  await client.ready;
  await first.stop('SIGKILL', delay());
  const second = start('listener');
  await second.ready;
  const acknowledged = await client.stop('SIGTERM', delay());
  await second.stop('SIGKILL', 0);
  return acknowledged;
}

/**
 * @param {number} rounds
 * @param {number} seed It chooses the settings and the delays. The moments still vary with the machine.
 */
async function crashRounds(rounds, seed) {
  const below = (/** @type {number} */ limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const totals = { events: 0, withDrafts: 0 };
  for (let round = 0; round < rounds;) {
    const folder = fs.mkdtempSync(join(tmpdir(), 'clp-crash-'));
    const store = join(folder, 'store');
    fs.mkdirSync(store);
    let counts = new Map();
    try {
      for (const end = Math.min(round + ROUNDS_IN_STORE, rounds); round < end; round++) {
        counts.set(
          `w${round}`,
          await playRound(store, `w${round}`, below, round % ROUNDS_IN_STORE === 2),
        );
        totals.withDrafts += fs.readdirSync(store).some((name) => name.endsWith('.draft')) ? 1 : 0;
        counts = await check(store, counts);
      }
      await compact(store);
      assert.deepEqual(await check(store, counts), counts);
      assert.equal(fs.readdirSync(store).length, 1);
    } catch (cause) {
      throw new Error(`round ${round} failed, and its store is kept in ${store}`, { cause });
    }
    for (const count of counts.values()) totals.events += count;
    fs.rmSync(folder, { recursive: true });
  }
  return totals;
}

module.exports = { crashRounds };
