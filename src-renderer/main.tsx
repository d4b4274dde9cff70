import './app/no-eval.ts';
import './ui/base.css';
import { createRoot } from 'react-dom/client';
import { followAppearance } from './app/appearance.ts';
import type { InspectorFeature } from './app/feature.ts';
import { registerFeatures } from './app/registry.ts';
import { Shell } from './app/shell.tsx';
import { ignoreRepeatedInput } from './ui/index.ts';

registerFeatures(
  Object.values(import.meta.glob<InspectorFeature>('./*/feature.tsx', { eager: true, import: 'default' })),
);
followAppearance();
ignoreRepeatedInput();

const root = document.getElementById('root');
if (root) createRoot(root).render(<Shell />);
