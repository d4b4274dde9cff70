import { createHash } from 'node:crypto';
import { splitUrl, urlOf } from '../../../../src-shared/model/index.ts';

/** What makes two requests the same call: method and URL, whatever the order of the parameters. */
export function callKey(method: string, url: string, ignoreParams: readonly string[]): string {
  const address = splitUrl(url.replace(/#.*/s, ''));
  const [path = '', query] = (address?.target ?? '').split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  for (const name of ignoreParams) parameters.delete(name);
  parameters.sort();
  return `${method.toUpperCase()} ${address && urlOf({ ...address, target: '' }).toLowerCase()}${path}?${parameters}`;
}

export const bodyKey = (text = ''): string => createHash('sha256').update(text).digest('base64');

/** Stands for the method in a WebSocket's key, which is GET or CONNECT by the version of HTTP. */
export const WEBSOCKET = 'WebSocket';
