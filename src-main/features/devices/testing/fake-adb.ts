import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SCRIPT = `#!/bin/sh
cd "$(dirname "$0")"
echo "$*" >> issued
if [ "$1" = devices ]; then
  echo 'List of devices attached'
  [ -f unplugged ] || echo '3A121FDJH   device usb:1-1 product:shiba model:Pixel_8 device:shiba transport_id:1'
  echo 'emulator-5554   device product:sdk model:sdk_gphone64_arm64 device:emu64a transport_id:2'
  echo 'R58M   unauthorized usb:1-2 transport_id:3'
  exit
fi
[ -f unplugged ] && { echo "adb: device '$2' not found" >&2; exit 1; }
settings() { if [ "$1" = put ]; then printf '%s\\r\\n' "$4" > proxy; else cat proxy; fi; }
am() { :; }
getprop() { cat debuggable; }
id() { echo 2000; }
sh() { case "$2" in *tmpfs*) echo 'tapline-ca /system' > mounts ;; *) : > mounts ;; esac; }
rm() { :; }
case "$3 $4" in
  'shell cat /proc/mounts') cat mounts ;;
  shell*) eval "$4" ;;
  'reverse --list') cat reverse ;;
  'reverse --remove') : > reverse ;;
  reverse*) echo "UsbFfs $4 $5" > reverse ;;
esac
`;

/** Puts a stand-in for adb into `folder`, which the caller puts first on the PATH. */
export function fakeAdb(folder: string, proxy = 'null') {
  const file = (name: string) => join(folder, name);
  const read = (name: string) => (existsSync(file(name)) ? readFileSync(file(name), 'utf8').trim() : '');
  writeFileSync(file('adb'), SCRIPT, { mode: 0o755 });
  writeFileSync(file('proxy'), proxy);
  writeFileSync(file('debuggable'), '1');
  writeFileSync(file('mounts'), '');
  return {
    mounts: () => read('mounts'),
    forbidRoot: () => writeFileSync(file('debuggable'), '0'),
    proxy: () => read('proxy'),
    reverse: () => read('reverse'),
    issued: () => read('issued').split('\n'),
    unplug: () => writeFileSync(file('unplugged'), ''),
    plugIn: () => rmSync(file('unplugged')),
  };
}
