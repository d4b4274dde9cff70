import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { Button, Dialog, Field, Select, TextInput } from '../ui/index.ts';
import { saveOver, saveTab, titleOf, useLibrary } from './library.ts';
import { newId } from './tab-sync.ts';

const useSaving = create<{ tab?: ComposerTab }>(() => ({}));
const close = (): void => useSaving.setState({ tab: undefined });

export const saveAs = (tab: ComposerTab): void => useSaving.setState({ tab });

export async function save(tab: ComposerTab): Promise<void> {
  if (!(await saveOver(tab))) saveAs(tab);
}

function SaveAs({ tab }: { tab: ComposerTab }): ReactNode {
  const { collections } = useLibrary();
  const usual = collections.find(({ name, own }) => own && name === 'Saved')?.path ?? '';
  const [id] = useState(newId);
  const [name, setName] = useState(titleOf(tab.draft.url));
  const [path, setPath] = useState(collections.find((one) => one.path === tab.draft.collection)?.path ?? usual);
  const [error, setError] = useState<string>();
  const options = [
    ...(usual ? [] : [{ value: '', label: 'Saved' }]),
    ...collections.map((one) => ({ value: one.path, label: one.name })),
  ];
  const submit = () =>
    saveTab(tab, { id, name: name.trim(), collection: path || undefined }).then(close, (thrown) =>
      setError(messageOf(thrown)),
    );
  return (
    <Dialog
      title="Save this request"
      onClose={close}
      onSubmit={submit}
      footer={
        <>
          <Button onClick={close}>Cancel</Button>
          <Button type="submit" variant="primary" disabled={!name.trim()}>
            Save
          </Button>
        </>
      }
    >
      <div className="stack">
        <Field label="Name" error={error}>
          <TextInput value={name} onChange={setName} />
        </Field>
        <Field label="Collection" hint="Passwords and tokens are kept out of its file.">
          <Select options={options} value={path} onChange={setPath} />
        </Field>
      </div>
    </Dialog>
  );
}

export function SaveDialog(): ReactNode {
  const { tab } = useSaving();
  return tab && <SaveAs tab={tab} />;
}
