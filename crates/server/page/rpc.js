// Calls to the server's gRPC services, as gRPC-web.

import { Schema, all } from './protobuf.js';

export const Code = { NOT_FOUND: 5, PERMISSION_DENIED: 7, OUT_OF_RANGE: 11, UNAVAILABLE: 14, UNAUTHENTICATED: 16 };
const HEADER = 5;
const TRAILERS = 0x80;

export const schema = new Schema(new Uint8Array(await (await fetch('descriptors.bin')).arrayBuffer()));

const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** The token lasts as long as the tab, and leaves it only in the `authorization` header. */
export const token = {
  get: () => sessionStorage.getItem('token') ?? '',
  set: (value) => sessionStorage.setItem('token', value),
  /** Whom it names. This only fills in forms: the server does the checking. */
  subject() {
    try {
      const claims = this.get().split('.')[1].replaceAll('-', '+').replaceAll('_', '/');
      const { sub, admin } = JSON.parse(new TextDecoder().decode(fromBase64(claims)));
      return admin ? '' : String(sub ?? '');
    } catch {
      return '';
    }
  },
};

const failure = (code, message, detail) => Object.assign(new Error(message), { code, detail });

function check(status) {
  const code = Number(status.get('grpc-status'));
  if (code === 0) return;
  const [packed] = all(fromBase64(status.get('grpc-status-details-bin') ?? ''), 3);
  const detail = packed && schema.decode('.guildhall.v1.ErrorDetail', all(packed, 2)[0]);
  throw failure(code, detail?.message || decodeURIComponent(status.get('grpc-message') ?? ''), detail);
}

function unreachable(error) {
  throw error.name === 'AbortError' ? error : failure(Code.UNAVAILABLE, 'the server does not answer');
}

/** Yields the messages of a response, then throws if its status is not OK. */
export async function* stream(name, request, { agent, signal } = {}) {
  const { path, input, output } = schema.methods.get(name);
  const message = schema.encode(input, request);
  const body = new Uint8Array(HEADER + message.length);
  new DataView(body.buffer).setUint32(1, message.length);
  body.set(message, HEADER);
  const headers = { 'content-type': 'application/grpc-web+proto' };
  if (token.get()) headers.authorization = `Bearer ${token.get()}`;
  if (agent) headers['guildhall-agent'] = encodeURIComponent(agent);

  const response = await fetch(path, { method: 'POST', headers, body, signal }).catch(unreachable);
  if (!response.ok) throw failure(Code.UNAVAILABLE, `the server answered with status ${response.status}`);
  if (response.headers.has('grpc-status')) return check(response.headers);

  const reader = response.body.getReader();
  let [chunks, held, needed] = [[], 0, HEADER];
  for (;;) {
    const { value, done } = await reader.read().catch(unreachable);
    if (done) throw failure(Code.UNAVAILABLE, 'the connection was lost');
    chunks.push(value);
    if ((held += value.length) < needed) continue;
    let bytes = new Uint8Array(held);
    chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
    for (;;) {
      needed = HEADER + (bytes.length < HEADER ? 0 : new DataView(bytes.buffer, bytes.byteOffset).getUint32(1));
      if (bytes.length < needed) break;
      const frame = bytes.subarray(HEADER, needed);
      if (bytes[0] & TRAILERS) {
        const lines = new TextDecoder().decode(frame).matchAll(/^([^:\r\n]+): *(.*)$/gm);
        return check(new Map([...lines].map(([, key, text]) => [key, text])));
      }
      yield schema.decode(output, frame);
      bytes = bytes.subarray(needed);
    }
    [chunks, held] = [[bytes], bytes.length];
  }
}

export async function call(name, request, options) {
  let answer;
  for await (answer of stream(name, request, options));
  return answer;
}

/** Gathers `field` from the pages of a listing, until there are `most` or that many `pages` have been read. */
export async function list(name, request, field, most, pages = Infinity) {
  let [items, next] = [[], ''];
  do {
    const page = await call(name, { ...request, page: { token: next, size: most - items.length } });
    [items, next] = [items.concat(page[field]), page.nextPageToken];
  } while (next && items.length < most && --pages > 0);
  return { items, more: Boolean(next) };
}
