import { headerTokens } from '../model/index.ts';
import { type Draft, sentHeaders } from './draft.ts';

export const isWebSocketUrl = (url: string): boolean => /^\s*wss?:\/\//i.test(url);

export const opensWebSocket = ({ url, headers }: Draft): boolean =>
  isWebSocketUrl(url) || headerTokens(sentHeaders(headers), 'upgrade').includes('websocket');
