import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { messageOf } from '../../../src-shared/user-error.ts';
import { Editor } from '../../editor/editor.tsx';
import { engine } from '../../engine/engine.ts';
import { Banner, Button, Dialog } from '../../ui/index.ts';
import { useGuardedClose } from '../use-guarded-close.ts';

interface Opened {
  path: string;
  previous: string;
}

const useOpened = create<{ opened?: Opened }>(() => ({}));
const close = (): void => useOpened.setState({ opened: undefined });

/** Opens a collection's whole file, which is where its own variables and comments are edited. */
export async function editCollectionText(path: string): Promise<void> {
  useOpened.setState({ opened: { path, previous: await engine.call('collections.text', { path }) } });
}

function CollectionText({ path, previous }: Opened): ReactNode {
  const [text, setText] = useState(previous);
  const [error, setError] = useState<string>();
  const save = () =>
    engine.call('collections.setText', { path, text, previous }).then(close, (thrown) => setError(messageOf(thrown)));
  return (
    <Dialog
      title="Edit the collection"
      description={<span className="mono">{path}</span>}
      size="large"
      onClose={useGuardedClose(text !== previous, close)}
      footer={
        <>
          <Button onClick={close}>Cancel</Button>
          <Button variant="primary" onClick={save}>
            Save
          </Button>
        </>
      }
    >
      <div className="stack">
        <Editor framed label="Text of the collection" height={420} value={text} onChange={setText} />
        {error && <Banner tone="danger">{error}</Banner>}
      </div>
    </Dialog>
  );
}

export function TextDialog(): ReactNode {
  const { opened } = useOpened();
  return opened && <CollectionText {...opened} />;
}
