import { OWN_HOST } from '../../../../src-shared/api/devices.ts';

/**
 * The live test, which runs on the device. Its own name can be reached only through the proxy, and over HTTPS only
 * with the CA trusted. It polls only while it waits for approval, when nothing is recorded.
 */
export const PAGE_SCRIPT = `
function show(id, ok, text) {
  const line = document.getElementById(id);
  line.dataset.ok = ok;
  line.textContent = text;
}
function ask(url) {
  const limit = new AbortController();
  setTimeout(() => limit.abort(), 5000);
  return fetch(url, { cache: 'no-store', signal: limit.signal }).then((reply) => reply.json()).catch(() => null);
}
let timer;
async function checkApproval() {
  const status = await ask('/status');
  const approved = Boolean(status && status.approved);
  show('approved', approved, approved ? 'This device is approved.'
    : status ? 'Approve this device (' + status.address + ') in Tapline, on the computer.' : 'Tapline does not answer.');
  clearTimeout(timer);
  if (!approved) timer = setTimeout(checkApproval, 1500);
}
async function check() {
  checkApproval();
  const [plain, secure] = await Promise.all(['http', 'https'].map((scheme) => ask(scheme + '://${OWN_HOST}/hello')));
  // A page that came over HTTPS may not ask for plain HTTP.
  const proxied = Boolean(plain || secure);
  show('proxied', proxied, proxied ? 'Traffic goes through Tapline.' : 'The proxy is not set yet.');
  show('trusted', Boolean(secure), secure ? 'HTTPS is trusted.'
    : proxied ? 'HTTPS is not trusted yet.' : 'HTTPS can be tested once the proxy is set.');
}
document.getElementById('again').onclick = check;
document.onvisibilitychange = () => document.hidden || check();
check();
`;
