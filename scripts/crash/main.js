// npm run test:crash -- [ROUNDS] [SEED]
const { crashRounds } = require('./rounds');

const [rounds = 500, seed = 1 + (Date.now() % 1e9)] = process.argv.slice(2).map(Number);
console.log(`${rounds} rounds, with seed ${seed}`);
crashRounds(rounds, seed).then(({ events, withDrafts }) => {
  console.log(
    `None of ${events} events was lost or doubled. ${withDrafts} rounds ended within a compaction or a first flush.`,
  );
});
