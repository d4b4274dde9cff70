import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { withLiteralBody } from '../../src-shared/draft/placeholders.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { engine } from '../engine/engine.ts';
import { Banner, Button, Dialog, Field, TextArea } from '../ui/index.ts';
import { FileInput } from './request/file-input.tsx';
import { openTab } from './tabs.ts';

interface Paste {
  text: string;
  /** The files that the command names, once it is known to name some. */
  files?: string[];
  error?: string;
}

const usePaste = create<{ paste?: Paste }>(() => ({}));
const show = (paste?: Paste): void => usePaste.setState({ paste });

export const askForCommand = (): void => show({ text: '' });

/** Opens a tab for each request. Until `allow` is given, a command that names files only asks about them. */
export async function pasteCommand(text: string, allow?: [name: string, path: string][]): Promise<void> {
  try {
    const { requests, files } = await engine.call('composer.paste', { text, allow });
    if (files.length && !allow) return show({ text, files });
    show();
    for (const request of requests) await openTab({ ...request, draft: withLiteralBody(request.draft) });
  } catch (error) {
    show({ text, files: allow && usePaste.getState().paste?.files, error: messageOf(error) });
  }
}

function CommandDialog({ text, error }: Paste): ReactNode {
  return (
    <Dialog
      title="Paste a curl command"
      description="curl for any shell, or a browser’s Copy as fetch or PowerShell. It is read, and never run."
      size="medium"
      onClose={() => show()}
      onSubmit={() => pasteCommand(text)}
      footer={
        <>
          <Button onClick={() => show()}>Cancel</Button>
          <Button type="submit" variant="primary" disabled={!text.trim()}>
            Open
          </Button>
        </>
      }
    >
      <Field label="Command" error={error}>
        <TextArea mono rows={10} value={text} onChange={(typed) => show({ text: typed })} />
      </Field>
    </Dialog>
  );
}

function FilesDialog({ text, files = [], error }: Paste): ReactNode {
  const [paths, setPaths] = useState(() => new Map(files.map((name) => [name, name])));
  const isOne = files.length === 1;
  const allowed = [...paths].filter(([, path]) => path);
  return (
    <Dialog
      title={isOne ? 'This command reads a file' : 'This command reads files'}
      description="Nothing has been read yet. What you allow is used in the request, and its content may go to the server."
      size="medium"
      onClose={() => show()}
      footer={
        <>
          <Button onClick={() => pasteCommand(text, [])}>Open without {isOne ? 'it' : 'them'}</Button>
          <Button variant="primary" onClick={() => pasteCommand(text, allowed)}>
            Allow
          </Button>
        </>
      }
    >
      <div className="stack">
        {[...paths].map(([name, path]) => (
          <Field key={name} label={name}>
            <FileInput what={name} value={path} onChange={(next) => setPaths(new Map(paths).set(name, next))} />
          </Field>
        ))}
        {error && <Banner tone="danger">{error}</Banner>}
      </div>
    </Dialog>
  );
}

export function PasteDialog(): ReactNode {
  const { paste } = usePaste();
  return paste && (paste.files ? <FilesDialog {...paste} /> : <CommandDialog {...paste} />);
}
