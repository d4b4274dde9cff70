import type { CaptureInfo } from '../../src-shared/api/captures.ts';
import { useCaptures } from '../app/engine-state.ts';
import { showScreen } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { saveFile } from '../engine/files.ts';
import { showCapture, showEverything, useTraffic } from '../traffic/store.ts';
import { confirm, promptText, toast } from '../ui/index.ts';
import { useFiles } from './store.ts';

/** A capture's name as a file's, without what Windows forbids in one. */
export const fileNameFor = ({ name }: CaptureInfo, extension: string): string =>
  `${name.replace(/\.(tapline|har|saz|chls[jx]|chlz|mitm|flows?)$/i, '').replace(/[\\/:*?"<>|]/g, '-')}.${extension}`;

export async function newCapture(): Promise<void> {
  await engine.call('captures.new');
  showCapture('live');
  showEverything();
  showScreen('traffic');
  toast('Recording into a new capture.');
}

export async function renameCapture({ id, name: initial }: CaptureInfo): Promise<void> {
  const name = await promptText({
    title: 'Rename capture',
    message: 'A capture with a name of yours is kept until you delete it.',
    label: 'Name',
    initial,
    action: 'Rename',
    check: (text) => (text.length > 200 ? 'A name has at most 200 characters.' : undefined),
  });
  if (name) await engine.call('captures.rename', { capture: id, name });
}

export async function saveCaptureAs(capture: CaptureInfo): Promise<void> {
  const saved = await saveFile(
    fileNameFor(capture, 'tapline'),
    (path) => engine.call('captures.saveAs', { capture: capture.id, path }).then(() => true),
    [{ name: 'Tapline capture', extensions: ['tapline'] }],
  );
  if (saved) toast(`Saved a copy of ${capture.name}.`, { tone: 'success' });
}

export async function closeCapture(id: string): Promise<void> {
  if (useTraffic.getState().capture === id) showCapture('live');
  await engine.call('captures.close', { capture: id });
}

export async function deleteCapture({ name, path }: Pick<CaptureInfo, 'name' | 'path'>): Promise<void> {
  const open = useCaptures.getState()?.open.find((capture) => capture.path === path);
  const message = `This erases ${path}, and cannot be undone.${open?.id === 'live' ? ' Recording goes on in a new capture.' : ''}`;
  if (!(await confirm({ title: `Delete ${name}?`, message, action: 'Delete', danger: true }))) return;
  if (open?.id === useTraffic.getState().capture) showCapture('live');
  await engine.call('captures.delete', { path });
}

export function startExport(selected = [...useTraffic.getState().selected], onlySelected = false): void {
  useFiles.setState({ exporting: { selected, onlySelected } });
}
