import type { Command, InspectorFeature } from '../app/feature.ts';
import { useTraffic } from '../traffic/store.ts';
import { Details } from './details.tsx';
import { chosenTab, rawView, TABS } from './tabs.tsx';

const inDetails = {
  group: 'Details',
  screen: 'traffic',
  when: () => useTraffic.getState().currentId !== undefined,
} satisfies Partial<Command>;

const feature: InspectorFeature = {
  order: 15,
  RowDetails: Details,
  commands: [
    ...TABS.map(({ id, title }, index) => ({
      ...inDetails,
      id: `details.${id}`,
      title: `Show the ${title} tab`,
      shortcut: String(index + 1),
      run() {
        chosenTab.set(id);
        useTraffic.setState({ detailsOpen: true });
      },
    })),
    { ...inDetails, id: 'details.raw', title: 'Switch the raw view on or off', run: () => rawView.set(!rawView.get()) },
  ],
};

export default feature;
