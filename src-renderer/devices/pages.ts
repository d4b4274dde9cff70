import {
  ArrowRightLeft,
  Feather,
  Globe,
  Laptop,
  type LucideIcon,
  MonitorSmartphone,
  Shield,
  Smartphone,
  SquareTerminal,
  Wifi,
} from 'lucide-react';
import type { ComponentType } from 'react';
import type { GuideId } from '../../src-shared/api/devices.ts';
import { ComputerPage } from './computer-page.tsx';
import { AndroidGuide, EmulatorGuide } from './guides/android.tsx';
import { FlutterGuide } from './guides/flutter.tsx';
import { IosGuide, SimulatorGuide } from './guides/ios.tsx';
import { BrowserGuide, TerminalGuide } from './guides/local.tsx';
import { NetworkPage } from './network-page.tsx';
import { ReversePage } from './reverse-page.tsx';
import type { PageId } from './store.ts';
import { VpnPage } from './vpn/vpn-page.tsx';

export interface Page<Id extends PageId = PageId> {
  id: Id;
  title: string;
  icon: LucideIcon;
  summary: string;
  Component: ComponentType;
}

const TICKS = 'Each step ticks itself off as its traffic arrives.';

export const CONNECTION_PAGES: [Page, ...Page[]] = [
  {
    id: 'network',
    title: 'Network',
    icon: Wifi,
    summary: 'Let phones and other computers use the proxy, over HTTP or SOCKS5 on the same port.',
    Component: NetworkPage,
  },
  {
    id: 'vpn',
    title: 'VPN',
    icon: Shield,
    summary:
      'Capture apps that ignore proxies. A phone scans a code with the WireGuard app, and all its traffic comes here.',
    Component: VpnPage,
  },
  {
    id: 'computer',
    title: 'This computer',
    icon: Laptop,
    summary: 'Capture every program that follows the system’s settings.',
    Component: ComputerPage,
  },
  {
    id: 'reverse',
    title: 'Reverse listeners',
    icon: ArrowRightLeft,
    summary: 'For a client that takes a base URL and no proxy. Each port leads to one server, and needs no CA.',
    Component: ReversePage,
  },
];

export const GUIDES: Page<GuideId>[] = [
  { id: 'ios', title: 'iOS', icon: Smartphone, summary: TICKS, Component: IosGuide },
  { id: 'ios-simulator', title: 'iOS simulator', icon: MonitorSmartphone, summary: TICKS, Component: SimulatorGuide },
  { id: 'android', title: 'Android', icon: Smartphone, summary: TICKS, Component: AndroidGuide },
  {
    id: 'android-emulator',
    title: 'Android emulator',
    icon: MonitorSmartphone,
    summary: TICKS,
    Component: EmulatorGuide,
  },
  {
    id: 'flutter',
    title: 'Flutter',
    icon: Feather,
    summary: 'Dart ignores the device’s proxy setting and, on Android, its user CAs. The app has to be told both.',
    Component: FlutterGuide,
  },
  { id: 'browser', title: 'Browsers', icon: Globe, summary: TICKS, Component: BrowserGuide },
  { id: 'terminal', title: 'Terminals', icon: SquareTerminal, summary: TICKS, Component: TerminalGuide },
];
