// Serves N bytes at /N, and answers an upload with its size.
const [host, identity] = process.argv.slice(2);
const block = Buffer.alloc(256 * 1024, 'x');

async function answer(request, reply) {
  let size = 0;
  for await (const chunk of request) size += chunk.length;
  if (request.method === 'PUT') return reply.end(String(size));
  let left = Number.parseInt(request.url.slice(1), 10);
  reply.setHeader('Content-Length', left);
  for (; left > block.length; left -= block.length)
    if (!reply.write(block)) await new Promise((done) => reply.once('drain', done));
  reply.end(block.subarray(0, left));
}

require('node:https')
  .createServer(JSON.parse(require('node:fs').readFileSync(identity, 'utf8')), answer)
  .listen(443, host, () => console.log());

// The desktop's DNS server, which knows no name. mitmproxy asks it for what the hosts file lacks.
const resolver = require('node:dgram').createSocket('udp4');
resolver.bind(53, '127.0.0.1').on('message', (query, { port, address }) => {
  query.writeUInt16BE(0x8183, 2);
  resolver.send(query, port, address);
});
