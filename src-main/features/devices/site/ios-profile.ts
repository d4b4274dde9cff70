import { createHash } from 'node:crypto';
import { escapeMarkup } from './markup.ts';

/** The same for the same CA, so that installing it again replaces the profile. */
function uuidOf(der: Buffer, role: string): string {
  const hex = createHash('sha256').update(role).update(der).digest('hex').toUpperCase();
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
}

function payloadKeys(type: string, uuid: string, name: string): string {
  return `<key>PayloadType</key><string>${type}</string>
<key>PayloadVersion</key><integer>1</integer>
<key>PayloadIdentifier</key><string>test.tapline.${uuid}</string>
<key>PayloadUUID</key><string>${uuid}</string>
<key>PayloadDisplayName</key><string>${escapeMarkup(name)}</string>`;
}

/** A configuration profile that holds the CA certificate and nothing else. */
export function iosProfile(der: Buffer, name: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0"><dict>
${payloadKeys('Configuration', uuidOf(der, 'profile'), name)}
<key>PayloadDescription</key><string>Lets Tapline read this device's HTTPS traffic. Remove it when you are done.</string>
<key>PayloadContent</key><array><dict>
${payloadKeys('com.apple.security.root', uuidOf(der, 'certificate'), name)}
<key>PayloadCertificateFileName</key><string>tapline-ca.cer</string>
<key>PayloadContent</key><data>${der.toString('base64')}</data>
</dict></array>
</dict></plist>
`;
}
