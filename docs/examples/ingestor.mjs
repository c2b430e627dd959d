// An ingestor service. Run it with: node ingestor.mjs STORE [PORT]
//   curl --data-binary @app.log 'localhost:8080/?source=app'
//   curl 'localhost:8080/?q=timeout'
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { createWriter, openArchive } from 'clp-node';

const [store = 'store', port = '8080'] = process.argv.slice(2);

const writer = await createWriter(store, {
  rotate: { maxBytes: '100MB', every: 'hour' },
  retain: { maxAge: '30d' },
});
writer.on('rotate', ({ path, events }) => console.log(`${path}: ${events} events`));
writer.on('error', (error) => console.error(error.message));
const archive = await openArchive(store);

const server = createServer(async (request, response) => {
  try {
    const query = new URL(request.url, 'http://localhost').searchParams;
    if (request.method === 'POST') {
      // The stream finishes once its events are on disk, so a success means that they are safe.
      await pipeline(request, writer.stream({ source: query.get('source') ?? 'http' }));
    } else {
      for await (const lines of archive.print(query.get('q') ?? '', { limit: 1000 }))
        response.write(lines);
    }
    response.end();
  } catch (error) {
    response.statusCode = 500;
    response.end(`${error.message}\n`);
  }
});
server.listen(Number(port), '127.0.0.1', () =>
  console.log(`listening on ${server.address().port}`),
);

for (const signal of ['SIGTERM', 'SIGINT'])
  process.once(signal, () => server.close(() => writer.close()));
