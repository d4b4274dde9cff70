import { type ReactNode, useState } from 'react';
import type { CredentialsAnswer, CredentialsPrompt } from '../../src-shared/api/client.ts';
import { StopButton } from '../app/stoppable.tsx';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, Checkbox, Dialog, Facts, Field, TextInput } from '../ui/index.ts';

export function LoginDialog({ prompt }: { prompt: CredentialsPrompt }): ReactNode {
  const { id, origin, realm, scheme, proxy, refused } = prompt;
  const [username, setUsername] = useState(prompt.username ?? '');
  const [password, setPassword] = useState('');
  const [save, setSave] = useState(false);
  const send = (answer?: CredentialsAnswer) => attempt(engine.call('prompts.answerCredentials', { id, answer }));
  const socks = origin.startsWith('socks');
  const exposed = scheme === 'basic' && !origin.startsWith('https:');
  return (
    <Dialog
      title={proxy ? 'Sign in to the upstream proxy' : 'Sign in'}
      description={`${origin} asks for a user name and password.`}
      onClose={() => send()}
      onSubmit={() => send({ username, password, save })}
      footer={
        <>
          <StopButton onStop={() => send()} />
          <Button onClick={() => send()}>Cancel</Button>
          <Button type="submit" variant="primary">
            Sign in
          </Button>
        </>
      }
    >
      <div className="stack">
        {refused && <Banner tone="danger">That user name and password were refused.</Banner>}
        {!socks && (
          <Facts
            facts={[
              ['Realm', realm.slice(0, 200)],
              ['Scheme', scheme === 'digest' ? 'Digest' : 'Basic'],
            ]}
          />
        )}
        <Field label="User name">
          <TextInput value={username} onChange={setUsername} autoFocus={!prompt.username} />
        </Field>
        <Field label="Password" hint={exposed && 'It will cross the network unencrypted.'}>
          <TextInput type="password" value={password} onChange={setPassword} autoFocus={Boolean(prompt.username)} />
        </Field>
        <Checkbox
          label="Save these credentials"
          hint="They are saved once they are accepted. Otherwise they last until Tapline quits."
          checked={save}
          onChange={setSave}
        />
      </div>
    </Dialog>
  );
}
