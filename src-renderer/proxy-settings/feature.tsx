import type { InspectorFeature } from '../app/feature.ts';
import { exportCertificate } from './ca-actions.ts';
import { CaSettings } from './ca-settings.tsx';
import { ProxySettings } from './proxy-settings.tsx';

export default {
  order: 5,
  settings: [
    { id: 'proxy', title: 'Proxy', Component: ProxySettings },
    { id: 'ca', title: 'Certificate authority', Component: CaSettings },
  ],
  commands: [
    { id: 'ca.export', title: 'Save the CA certificate…', group: 'Certificates', run: () => exportCertificate('pem') },
  ],
} satisfies InspectorFeature;
