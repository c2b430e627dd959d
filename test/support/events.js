const fs = require('node:fs');
const { openArchive } = require('../..');
const { collect, Workspace } = require('./workspace');

/** An open archive of a file that was last changed on 1 June 2024. */
async function archiveOf(t, text, options) {
  const space = new Workspace(t, { 'app.log': text });
  fs.utimesSync(space.path('app.log'), new Date(), new Date('2024-06-01'));
  const archive = await openArchive(await space.store(space.path('app.log'), options));
  t.after(() => archive.close());
  return archive;
}

const eventsOf = async (t, text, options) => collect((await archiveOf(t, text, options)).search());

const timesOf = (events) => events.map((event) => event.timestamp?.toISOString());

module.exports = { archiveOf, eventsOf, timesOf };
