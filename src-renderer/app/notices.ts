import type { Notice } from '../../src-shared/api/app.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { toast } from '../ui/index.ts';

const show = ({ level, message }: Notice) => toast(message, { tone: level === 'error' ? 'danger' : level });

async function showMissed(): Promise<void> {
  for (const notice of await engine.call('app.notices').catch(() => [])) show(notice);
}

/** Shows the engine's notices as toasts, until the function that it returns is called. */
export function listenForNotices(): () => void {
  const stops = [engine.on('app.notice', show), onReconnect(showMissed)];
  showMissed();
  return () => {
    for (const stop of stops) stop();
  };
}
