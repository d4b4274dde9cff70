import type { DeviceOptions } from '../device.ts';

export const PHONE: DeviceOptions = { address: '127.0.0.21', userAgent: 'Dart/3.6 (dart:io)' };

export const BROWSER: DeviceOptions = {
  userAgent: 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36',
  http2: true,
};

export const SCRIPT: DeviceOptions = { address: '127.0.0.34', userAgent: 'python-requests/2.32.3' };
