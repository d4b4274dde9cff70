import type { ComponentType } from 'react';
import type { InspectorFeature, Screen } from './feature.ts';

let features: InspectorFeature[] = [];

/** Called once by `main.tsx`. Features read each other's parts from here, so none imports another. */
export function registerFeatures(all: InspectorFeature[]): void {
  features = [...all].sort((a, b) => a.order - b.order);
}

/** Collects one kind of contribution, such as commands, from every feature in order. */
export function gather<Part>(pick: (feature: InspectorFeature) => Part[] | Part | undefined): Part[] {
  return features.flatMap((feature) => pick(feature) ?? []);
}

const RAIL_ORDER: Screen['id'][] = ['traffic', 'compose', 'rules', 'insights', 'devices', 'settings'];

export function allScreens(): Screen[] {
  return gather((feature) => feature.screen).sort((a, b) => RAIL_ORDER.indexOf(a.id) - RAIL_ORDER.indexOf(b.id));
}

export type SlotName = 'TopBar' | 'StatusItem' | 'Banner' | 'Overlay';

export const componentsIn = (slot: SlotName): ComponentType[] => gather<ComponentType>((feature) => feature[slot]);
