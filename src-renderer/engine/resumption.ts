import { fetchApi } from './token.ts';

const encode = (text: string) => new TextEncoder().encode(text);

/** In memory alone, and not extractable: it is worth more than a token, which ends with its run. */
let key: CryptoKey | undefined;

/** Fetches the key with which this page can get a new API token after Tapline restarts. */
export async function prepareToResume(): Promise<void> {
  const reply = await fetchApi('resumption-key');
  if (!reply.ok) return;
  key = await crypto.subtle.importKey('raw', encode(await reply.text()), { name: 'HMAC', hash: 'SHA-256' }, false, [
    'sign',
  ]);
}

/** Asks a restarted Tapline for its token, and starts afresh with it, since the capture is another one. */
export async function resume(): Promise<void> {
  if (!key) return;
  const challenge = await (await fetch('/resume')).text();
  const signature = new Uint8Array(await crypto.subtle.sign('HMAC', key, encode(challenge)));
  const proof = Array.from(signature, (byte) => byte.toString(16).padStart(2, '0')).join('');
  const reply = await fetch(`/resume?proof=${proof}`, { method: 'POST' });
  if (!reply.ok) return;
  history.replaceState(null, '', `#token=${await reply.text()}`);
  location.reload();
}
