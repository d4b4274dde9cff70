import type { ReactNode } from 'react';
import { guideTestUrl, OWN_HOST, type Shell } from '../../../src-shared/api/devices.ts';
import { useDraft } from '../../app/drafts.ts';
import { useAppInfo } from '../../app/engine-state.ts';
import { Loaded, useCall, useEngineEvent } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { CodeBlock, Section, SegmentedControl } from '../../ui/index.ts';
import { ActionButton } from '../action-button.tsx';
import styles from '../devices.module.css';
import { usePort } from '../store.ts';
import { DecryptedStep, Step, Steps, useReached } from './steps.tsx';

const SHELLS = [
  { value: 'sh', label: 'bash and zsh' },
  { value: 'fish', label: 'fish' },
  { value: 'powershell', label: 'PowerShell' },
  { value: 'cmd', label: 'cmd' },
] as const;

export function BrowserGuide(): ReactNode {
  const reached = useReached('browser');
  const computer = useCall('devices.thisComputer', undefined);
  return (
    <>
      <Steps>
        <Step title="Launch a browser" done={reached('connected')}>
          <p>It gets a profile of its own that uses and trusts the proxy, and it closes with Tapline.</p>
          <Loaded call={computer}>
            {({ browsers }) => (
              <div className={styles.buttons}>
                {browsers.map((name) => (
                  <ActionButton key={name} run={() => engine.call('devices.launchBrowser', { name })}>
                    Launch {name}
                  </ActionButton>
                ))}
                {browsers.length === 0 && (
                  <p className="muted">Chrome, Chromium, Edge, Brave and Vivaldi were not found.</p>
                )}
              </div>
            )}
          </Loaded>
        </Step>
        <DecryptedStep guide="browser">
          <p>It opens Tapline’s own page over HTTPS. Browse anywhere from there, localhost included.</p>
        </DecryptedStep>
      </Steps>
      <Section title="Firefox and Safari">
        <p>
          In Firefox’s network settings, set the HTTP and HTTPS proxy to{' '}
          <strong className="mono">127.0.0.1:{usePort()}</strong>, then get the certificate from{' '}
          <strong className="mono">http://{OWN_HOST}</strong>. Safari follows the system: see{' '}
          <strong>This computer</strong>.
        </p>
      </Section>
    </>
  );
}

export function TerminalGuide(): ReactNode {
  const reached = useReached('terminal');
  const windows = useAppInfo((app) => app?.platform === 'win32');
  const testUrl = `"${guideTestUrl('terminal')}"`;
  const [chosen, setShell] = useDraft<Shell>('devices.shell');
  const shell = chosen ?? (windows ? 'powershell' : 'sh');
  const variables = useCall('devices.shellVariables', { shell }, { keepPrevious: true });
  useEngineEvent('ca.changed', variables.reload);
  return (
    <>
      <Steps>
        <Step title="Paste these into a shell" done={reached('connected')}>
          <p>They cover curl, Python, git, Go, Java and Node, until that shell closes. The command below tests them.</p>
          <SegmentedControl label="Shell" options={SHELLS} value={shell} onChange={(one) => setShell(one)} />
          <Loaded call={variables}>{(code) => <CodeBlock code={code} label="the variables" />}</Loaded>
        </Step>
        <DecryptedStep guide="terminal">
          <CodeBlock
            code={
              windows
                ? `curl.exe --ssl-no-revoke --cacert "${shell === 'cmd' ? '%SSL_CERT_FILE%' : '$env:SSL_CERT_FILE'}" ${testUrl}`
                : `curl ${testUrl}`
            }
            label="the command"
          />
        </DecryptedStep>
      </Steps>
      <Section
        title="One command, with no window"
        description="This sets the same variables, on a proxy of its own, and records into a file that you can open here."
      >
        <CodeBlock code="tapline run --capture script.tapline -- python3 script.py" label="the command for a script" />
      </Section>
    </>
  );
}
