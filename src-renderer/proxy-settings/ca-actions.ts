import { engine } from '../engine/engine.ts';
import { saveFile } from '../engine/files.ts';
import { confirm, toast } from '../ui/index.ts';

export const REPLACEMENT_WARNING =
  'Every device and program that trusts the present CA must be set up again. The present CA is kept as previous.key in its folder.';

/** With a password, the file holds the private key too. */
export async function exportCertificate(format: 'pem' | 'der' | 'p12', password?: string): Promise<void> {
  await saveFile(`tapline-ca${password ? '-with-key' : ''}.${format}`, (path) =>
    engine.call('ca.export', { path, format, password }),
  );
}

export async function regenerate(): Promise<void> {
  const question = { title: 'Make a new CA?', message: REPLACEMENT_WARNING, action: 'Regenerate', danger: true };
  if (!(await confirm(question))) return;
  const { name } = await engine.call('ca.regenerate');
  toast(`New connections are now signed by ${name}`, { tone: 'success' });
}
