const HEAD_END = Buffer.from('\r\n\r\n');

/**
 * Calls `take(head, body)` for each HTTP/1.1 message on a socket. Load and subgraphs share what the gateway's core
 * leaves, and with Node's own HTTP they would be the slower side.
 */
export function readMessages(socket, take) {
  let unread = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    unread = unread.length === 0 ? chunk : Buffer.concat([unread, chunk]);
    for (let headEnd; (headEnd = unread.indexOf(HEAD_END)) !== -1;) {
      const head = unread.latin1Slice(0, headEnd);
      const start = headEnd + HEAD_END.length;
      const length = /content-length: *(\d+)/i.exec(head)?.[1];
      const [body, end] =
        length === undefined && /chunked/i.test(head)
          ? chunked(unread, start)
          : sized(unread, start, Number(length ?? 0));
      if (!body) return;
      unread = unread.subarray(end);
      take(head, body);
    }
  });
}

function sized(bytes, start, length) {
  return start + length > bytes.length ? [] : [bytes.subarray(start, start + length), start + length];
}

function chunked(bytes, start) {
  const chunks = [];
  for (let at = start, lineEnd; (lineEnd = bytes.indexOf('\r\n', at)) !== -1;) {
    const length = parseInt(bytes.latin1Slice(at, lineEnd), 16);
    at = lineEnd + 2 + length + 2;
    if (at > bytes.length) break;
    if (length === 0) return [Buffer.concat(chunks), at];
    chunks.push(bytes.subarray(lineEnd + 2, at - 2));
  }
  return [];
}
