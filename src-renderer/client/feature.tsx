import type { InspectorFeature } from '../app/feature.ts';
import { CookieSettings } from './cookie-settings.tsx';
import { CredentialSettings } from './credential-settings.tsx';
import { DefaultSettings } from './default-settings.tsx';
import { CertificateActions } from './failure-actions.tsx';
import { Prompts } from './prompts.tsx';
import { TrustSettings } from './trust-settings.tsx';
import { UpstreamSettings } from './upstream-settings.tsx';

export default {
  order: 8,
  Overlay: Prompts,
  FailureActions: CertificateActions,
  settings: [
    { id: 'trust', title: 'Trusted certificates', Component: TrustSettings },
    { id: 'upstream', title: 'Upstream proxy', Component: UpstreamSettings },
    { id: 'client', title: 'Sending', Component: DefaultSettings },
    { id: 'credentials', title: 'Credentials', Component: CredentialSettings },
    { id: 'cookies', title: 'Cookies', Component: CookieSettings },
  ],
} satisfies InspectorFeature;
