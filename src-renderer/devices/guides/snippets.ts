import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';

/** Any such file overrides `usesCleartextTraffic`, so it permits plain HTTP and belongs in the debug source set. */
export const NETWORK_SECURITY_CONFIG = `<?xml version="1.0" encoding="utf-8"?>
<network-security-config>
    <base-config cleartextTrafficPermitted="true" />
    <debug-overrides>
        <trust-anchors>
            <certificates src="user" />
        </trust-anchors>
    </debug-overrides>
</network-security-config>`;

export const DEBUG_MANIFEST = `<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <application android:networkSecurityConfig="@xml/network_security_config" />
</manifest>`;

export const DART_MAIN = `void main() {
  useTapline();
  runApp(const MyApp());
}`;

export interface DartSetup {
  proxy: Endpoint;
  /** Empty for none. */
  password: string;
  /** The CA certificate. Without it, the code accepts any certificate. */
  pem?: string;
}

const verifying = (
  pem: string,
): string => `  // Dart on Android ignores the CAs that a user installs, so it is added here.
  static SecurityContext _trusting(SecurityContext context) {
    try {
      context.setTrustedCertificatesBytes(_ca.codeUnits);
    } on TlsException {
      // This context has it already.
    }
    return context;
  }

  final _usual = _trusting(SecurityContext(withTrustedRoots: true));

  @override
  HttpClient createHttpClient(SecurityContext? context) {
    final trust = context == null ? _usual : _trusting(context);
    final client = super.createHttpClient(trust);
    client.findProxy = (_) => _proxy;
    return client;
  }
}

const _ca = '''
${pem.trim()}
''';`;

const ACCEPTING = `  @override
  HttpClient createHttpClient(SecurityContext? context) {
    final client = super.createHttpClient(context);
    client.findProxy = (_) => _proxy;
    // This switches verification off, for every host.
    client.badCertificateCallback = (certificate, host, port) => true;
    return client;
  }
}`;

/** `lib/tapline.dart`. It names no `DIRECT`, with which Dart would go past the proxy in silence if it refused the CA. */
export function dartOverrides({ proxy, password, pem }: DartSetup): string {
  return `import 'dart:io';

import 'package:flutter/foundation.dart';

const _proxy = 'PROXY ${password && `tapline:${password}@`}${formatAuthority(proxy)}';

/// Sends this isolate's HTTP through Tapline, in debug builds only.
void useTapline() {
  if (kDebugMode && !kIsWeb) HttpOverrides.global = _TaplineOverrides();
}

class _TaplineOverrides extends HttpOverrides {
${pem ? verifying(pem) : ACCEPTING}
`;
}
